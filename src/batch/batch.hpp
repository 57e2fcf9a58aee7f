#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "batch/read_feed.hpp"
#include "core/read_set.hpp"
#include "os/file.hpp"
#include "os/memory_map.hpp"
#include "os/workers.hpp"

namespace shrew {

/// The reads that are in flight together. Their bases are in a ReadSet. Their names, qualities and tags are
/// not needed until the output, and wait a block at a time in memory or in a scratch file. So do
/// the letters of a long read, which is empty in the ReadSet.
class Batch {
 public:
  /// A block ends early once its names, qualities and tags take this much.
  static constexpr uint64_t kBlockTextBytes = 384 * kKiB;
  /// The most that they can then take, since a pair is never split. The title of a BAM record spells out its
  /// tags, in up to five times their size. A LongReadRoom provides for any more.
  static constexpr uint64_t kMostBlockTextBytes =
      round_up(kBlockTextBytes + 2 * (6 * kMaxTagBytes + 2 * kMaxReadLength + kKiB), kPageBytes);
  /// The most blocks that it takes to finish an epoch.
  static constexpr size_t kEpochBlocks = ReadFeed::kEpochBytes / kBlockTextBytes + 1;

  /// Where a block's names, qualities and tags are in scratch.
  struct BlockText {
    uint64_t offset;
    uint64_t bytes;
    uint32_t weight;  ///< Of its heaviest read or pair: see weight_of.
    bool has_long_reads;
  };

  /// `scratch` may be closed, and then the text stays in memory. A read of a pair is long beyond
  /// kLongestShortRead, and a single one beyond `longest_short_single`.
  Batch(uint64_t read_set_bytes, File scratch, Space space = Space::kBases,
        size_t longest_short_single = kLongestShortRead, Protocol protocol = Protocol::kUntreated);

  [[nodiscard]] const ReadSet& reads() const { return reads_; }
  /// Long reads count too, by their weight if they have one.
  [[nodiscard]] uint64_t bases() const { return bases_; }
  [[nodiscard]] bool has_long_reads() const {
    return std::ranges::any_of(texts_, &BlockText::has_long_reads);
  }
  /// Of its heaviest read or pair.
  [[nodiscard]] uint64_t weight() const {
    return texts_.empty() ? 0 : std::ranges::max(texts_, {}, &BlockText::weight).weight;
  }
  /// What the threads may take together for the long reads that they work on.
  void set_thread_room(uint64_t bytes) { thread_room_ = bytes; }
  /// Calls `visit(thread, block)` on as many threads as have room for their blocks, and starts the blocks in
  /// order.
  void for_each_block(const Workers& workers, const std::function<void(ThreadId, size_t)>& visit) const;
  void clear();
  /// See ReadSet::shrink.
  void shrink() { reads_.shrink(); }
  /// One for each pair, at half its first read's id. Empty unless the feed samples.
  [[nodiscard]] std::span<const PairNote> pair_notes() const { return pair_notes_; }
  /// Whether another block would fit.
  [[nodiscard]] bool has_room() const { return reads_.has_room(1, kMostBlockBases); }
  /// And after it the rest of an epoch of `feed`.
  [[nodiscard]] bool has_room(const ReadFeed& feed) const;
  /// Reads one more block. Returns the number of reads in it, and adds no block if that is 0.
  uint32_t read_block(ReadFeed& feed, bool within_epoch);

  /// Has the texts of this batch stay in scratch, so that its blocks can be restored after others have been
  /// read.
  void keep_texts() { kept_bytes_ = next_offset(); }
  void drop_kept_texts() { scratch_.discard(0, std::exchange(kept_bytes_, 0)); }
  [[nodiscard]] uint64_t kept_bytes() const { return kept_bytes_; }
  [[nodiscard]] BlockText text_of(size_t block) const { return texts_[block]; }
  /// Starts a block, whose reads are then added with restore_read(). See ReadSet::restore.
  void restore_block(BlockText text);
  ReadId restore_read(std::string_view& from);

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
  static constexpr uint64_t kMostBlockBases = kBlockTextBytes + 2 * kLongestShortRead;

  [[nodiscard]] uint64_t next_offset() const {
    return texts_.empty() ? kept_bytes_ : texts_.back().offset + texts_.back().bytes;
  }
  /// Appends to the `text` at hand, which is in `buffer`. Returns the number of bases in the ReadSet.
  uint32_t add(const ReadRecord& record, Conversion conversion, size_t longest_short, bool wanted,
               MemoryMap& buffer, BlockText& text);

  ReadSet reads_;
  const size_t longest_short_single_;
  const Protocol protocol_;
  uint64_t thread_room_ = UINT64_MAX;
  uint64_t bases_ = 0;
  File scratch_;
  uint64_t kept_bytes_ = 0;
  std::vector<MemoryMap> buffers_;  ///< One for each block, or with a scratch file just one.
  std::vector<BlockText> texts_;
  std::vector<PairNote> pair_notes_;
};

}  // namespace shrew
