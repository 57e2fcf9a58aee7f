#pragma once

#include "os/file.hpp"
#include "os/memory_map.hpp"
#include "stream/bgzf_block.hpp"
#include "stream/bgzf_writer.hpp"

namespace shrew {

/// Piles of bytes, one after another in a single scratch file, so that any number take one descriptor. Each
/// is a series of BGZF blocks that starts on a page of its own.
class PileFile {
 public:
  /// Besides those of its BgzfWriter.
  static constexpr uint64_t kMemoryBytes = 512 * kKiB;

  /// New piles follow whatever `file` holds.
  PileFile(File file, unsigned threads);

  void write(std::string_view bytes) { writer_.write(bytes); }
  /// Ends the pile, and returns where it lies.
  [[nodiscard]] Extent end_pile();
  /// Gives the disk space of a pile back.
  void discard(Extent pile) const { file_.discard(pile.offset, round_up(pile.bytes, kPageBytes)); }

  /// The Readers of a file share a buffer, so they belong on one thread.
  class Reader {
   public:
    static constexpr uint64_t kMemoryBytes = kMostBgzfBytes + 256;

    /// `plain` has room for a block. If it `discards`, what it has read is gone from the disk.
    Reader(const PileFile& piles, Extent pile, char* plain, bool discards);

    [[nodiscard]] bool has_more() const { return !unread_.empty() || next_ < end_; }
    void read(std::span<char> into);

   private:
    [[nodiscard]] std::string_view fetch(size_t bytes) const;
    void inflate_next();

    const PileFile* piles_;
    uint64_t next_;
    uint64_t end_;
    uint64_t discarded_;  ///< Up to here, or the end if it is not to.
    size_t next_size_ = 0;
    char* plain_;
    std::string_view unread_;
  };

 private:
  void append(std::string_view block);
  void write_waiting();

  const File file_;
  const MemoryMap waiting_;
  const MemoryMap fetched_;
  uint64_t pile_begin_;
  uint64_t written_;
  size_t waiting_bytes_ = 0;
  BgzfWriter writer_;
};

}  // namespace shrew
