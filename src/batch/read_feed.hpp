#pragma once

#include "io/limits.hpp"
#include "io/records.hpp"

namespace shrew {

/// One of several even shares of the input.
struct Shard {
  uint32_t number = 0;  ///< From 0.
  uint32_t count = 1;
};

/// The reads of one shard. Every shard must estimate the same insert size, so the reads of the leading blocks
/// are all passed on, and those of other shards are marked as not wanted in the output.
class ReadFeed {
 public:
  ReadFeed(ReadStream& source, Shard shard, uint64_t leading_blocks)
      : source_(source), shard_(shard), leading_blocks_(leading_blocks) {}

  [[nodiscard]] bool paired() const { return source_.paired(); }
  [[nodiscard]] bool next(ReadRecord& read, ReadRecord& mate) {
    while (!ended_ && source_.next(read, mate)) {
      wanted_ = seen_++ / kTurn % shard_.count == shard_.number;
      if (wanted_ || in_leading_blocks()) return true;
    }
    ended_ = true;
    return false;
  }
  [[nodiscard]] bool wanted() const { return wanted_; }

  void end_block() { ++blocks_; }
  [[nodiscard]] uint64_t blocks() const { return blocks_; }
  [[nodiscard]] bool in_leading_blocks() const { return blocks_ < leading_blocks_; }

 private:
  /// Shards take turns at this many reads or pairs.
  static constexpr uint64_t kTurn = 64;

  ReadStream& source_;
  const Shard shard_;
  const uint64_t leading_blocks_;
  uint64_t seen_ = 0;
  uint64_t blocks_ = 0;
  bool wanted_ = true;
  bool ended_ = false;
};

}  // namespace shrew
