#pragma once

#include <string>
#include <vector>

#include "batch/read_feed.hpp"
#include "core/read_set.hpp"
#include "os/file.hpp"
#include "os/memory_map.hpp"

namespace shrew {

/// The reads that are in flight together. Their bases are in a ReadSet. Their names, qualities and tags are
/// not needed until the output, and wait a block at a time in memory or in a scratch file.
class Batch {
 public:
  /// A block ends early once its names, qualities and tags take this much.
  static constexpr uint64_t kBlockTextBytes = 384 * kKiB;
  /// The most that they can then take, since a pair is never split. The title of a BAM record spells out its
  /// tags, in up to five times their size.
  static constexpr uint64_t kMostBlockTextBytes =
      round_up(kBlockTextBytes + 2 * (6 * kMaxTagBytes + 2 * kMaxReadLength + kKiB), kPageBytes);
  /// The most blocks that it takes to finish an epoch.
  static constexpr size_t kEpochBlocks = ReadFeed::kEpochBytes / kBlockTextBytes + 1;

  /// `scratch` may be closed, and then the text stays in memory.
  Batch(uint64_t read_set_bytes, File scratch, Space space = Space::kBases);

  [[nodiscard]] const ReadSet& reads() const { return reads_; }
  [[nodiscard]] uint64_t bases() const { return bases_; }
  void clear();
  /// One for each pair, at half its first read's id. Empty unless the feed samples.
  [[nodiscard]] std::span<const PairNote> pair_notes() const { return pair_notes_; }
  /// Whether another block would fit, and after it the rest of an epoch of `feed`.
  [[nodiscard]] bool has_room(const ReadFeed& feed) const;
  /// Reads one more block. Returns the number of reads in it, and adds no block if that is 0.
  uint32_t read_block(ReadFeed& feed, bool within_epoch);

  /// Gives the records of one block back, in order.
  class Reader {
   public:
    void open(const Batch& batch, size_t block);
    /// Absent reads have no record, and are passed over. The record's views last until the call after the
    /// next, so that both reads of a pair can be held.
    [[nodiscard]] ReadRecord next();
    /// Whether the last record belongs in the output: see ReadFeed.
    [[nodiscard]] bool wanted() const { return wanted_; }

   private:
    const ReadSet* reads_ = nullptr;
    ReadId next_read_ = 0;
    const char* next_text_ = nullptr;
    bool wanted_ = true;
    MemoryMap buffer_;
    std::vector<Base> bases_;
    std::array<std::string, 2> letters_;
  };

 private:
  struct BlockText {
    uint64_t offset;
    uint64_t bytes;
  };

  /// Returns the number of bases to map.
  uint32_t add(const ReadRecord& record, bool wanted, char*& text);

  ReadSet reads_;
  uint64_t bases_ = 0;
  File scratch_;
  std::vector<MemoryMap> buffers_;  ///< One for each block, or with a scratch file just one.
  std::vector<BlockText> texts_;
  std::vector<PairNote> pair_notes_;
};

}  // namespace shrew
