#pragma once

#include "blocksort/pieces.hpp"
#include "os/scratch_space.hpp"

namespace shrew {

/// The symbols from some offset on, as many as one load can fetch.
struct SymbolWord {
  static constexpr unsigned kSymbols = 28;

  uint64_t bases;       ///< Two bits each, the first lowest. A separator has zeros.
  uint64_t separators;  ///< One bit each.
};

/// The text that one direction sorts (see Offset), in scratch files.
class SortText {
 public:
  SortText(const File& packed_text, const PieceTable& pieces, Direction direction,
           const ScratchSpace& scratch);

  [[nodiscard]] Direction direction() const { return direction_; }
  [[nodiscard]] const PieceTable& pieces() const { return pieces_; }
  [[nodiscard]] uint64_t size() const { return size_; }
  [[nodiscard]] uint64_t disk_bytes() const { return bases_.disk_bytes() + separators_.disk_bytes(); }

 private:
  friend class TextWindow;

  void write_bases(const File& packed_text, const ScratchSpace& scratch);
  void write_separators(const ScratchSpace& scratch);

  const PieceTable& pieces_;
  Direction direction_;
  uint64_t size_ = 0;
  File bases_;
  File separators_;  ///< A bit for each offset. Nearly all of it is holes, which cost no space and no I/O.
};

/// Part of a SortText in memory. It moves to wherever it is read.
class TextWindow {
 public:
  /// The memory of a window for `symbols`.
  static constexpr uint64_t memory_bytes(uint64_t symbols) { return symbols * 3 / 8 + 6 * kPageBytes; }

  TextWindow(const SortText& text, uint64_t symbols)
      : symbols_(symbols),
        bases_(text.bases_, symbols / 4 + kPageBytes),
        separators_(text.separators_, symbols / 8 + kPageBytes) {}

  [[nodiscard]] bool holds(Offset offset) const {
    return bases_.holds(offset / 4, sizeof(uint64_t)) && separators_.holds(offset / 8, sizeof(uint64_t));
  }
  /// For reading forward.
  [[nodiscard]] SymbolWord at(Offset offset) {
    return {read_packed(bases_.at(offset / 4, sizeof(uint64_t)), offset % 4 * 2, 2 * SymbolWord::kSymbols),
            read_packed(separators_.at(offset / 8, sizeof(uint64_t)), offset % 8, SymbolWord::kSymbols)};
  }
  /// The same for reading backward, down to `floor`.
  [[nodiscard]] SymbolWord descend_to(Offset offset, Offset floor) {
    if (!holds(offset)) load_before(offset, floor);
    // Dozens of windows are read in turn, which is more streams than a CPU follows by itself.
    bases_.prefetch(offset / 4 - 64);
    separators_.prefetch(offset / 8 - 64);
    return at(offset);
  }

 private:
  void load_before(Offset offset, Offset floor);

  uint64_t symbols_;
  FileCursor bases_;
  FileCursor separators_;
};

}  // namespace shrew
