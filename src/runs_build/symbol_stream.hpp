// The new strings in the order in which their suffixes join the BWT: string by string, the sentinel first and
// then the letters from the last to the first. So each symbol starts a suffix, and the next is that suffix's
// symbol in the BWT.

#pragma once

#include <span>

#include "blocksort/progress.hpp"
#include "os/file_cursor.hpp"
#include "os/scratch_space.hpp"
#include "runs/sequence_list.hpp"

namespace shrew {

/// The sequences wait in scratch, at half a byte for each base.
class SymbolStream {
 public:
  static constexpr uint64_t kMemoryBytes = 1 * kMiB;

  /// Reads all of `references`, and adds their sequences to `list`.
  SymbolStream(std::span<const std::filesystem::path> references, SequenceListWriter& list,
               const ScratchSpace& scratch, Progress& progress);

  [[nodiscard]] uint64_t size() const { return size_; }
  [[nodiscard]] uint64_t strings() const { return strings_; }
  /// Of all names and letters.
  [[nodiscard]] uint64_t digest() const { return digest_; }
  [[nodiscard]] uint64_t disk_bytes() const { return symbols_.disk_bytes(); }

  /// Fills `into` with the symbols from `first` on. `first` may not fall from one call to the next.
  void read(uint64_t first, std::span<Symbol> into);

 private:
  File symbols_;  ///< The forward strands, end to end.
  File lengths_;
  uint64_t size_ = 0;
  uint64_t strings_ = 0;
  uint64_t digest_ = 0;

  /// The sequence in which the last read() began.
  struct Place {
    uint64_t sequence = 0;
    uint64_t bases_before = 0;
  } place_;
};

}  // namespace shrew
