#pragma once

#include <string>
#include <vector>

#include "sam/limits.hpp"
#include "sam/records.hpp"

namespace shrew {

/// One of several even shares of the input.
struct Shard {
  /// Shards take turns at this many reads or pairs.
  static constexpr uint64_t kTurn = 64;

  uint32_t number = 0;  ///< From 0.
  uint32_t count = 1;
};

/// Read groups are numbered from 1 as they appear. Pairs of any further ones get 0, like those of none.
inline constexpr size_t kMostReadGroups = 32;

/// What the feed says of a read or pair.
struct PairNote {
  uint8_t group : 5;
  bool wanted : 1;   ///< It belongs to this shard, and so in the output.
  bool sampled : 1;  ///< It counts towards the insert size, in every shard.
  bool starts_epoch : 1;
  bool starts_row : 1;  ///< See ReadRecord::row.
};

/// The reads of one shard. Where insert sizes are estimated, it also cuts the input into epochs and samples
/// pairs of each, whichever shard they belong to. Both follow from the input alone.
class ReadFeed {
 public:
  static constexpr uint32_t kEpochPairs = 1024;
  /// An epoch ends early once its records could take this much of a batch.
  static constexpr uint64_t kEpochBytes = 1536 * kKiB;

  ReadFeed(ReadStream& source, Shard shard, bool samples)
      : source_(source), shard_(shard), samples_(samples) {}

  [[nodiscard]] bool may_pair() const { return source_.may_pair(); }
  [[nodiscard]] bool samples() const { return samples_; }
  /// As ReadStream::next. With `within_epoch`, it gives 0 at the end of an epoch too.
  [[nodiscard]] uint32_t next(ReadRecord& read, ReadRecord& mate, bool within_epoch);
  [[nodiscard]] bool has_ended() const { return ended_; }
  /// Of what next() gave last.
  [[nodiscard]] PairNote note() const { return note_; }

  /// Between epochs. The source is the caller's to take to the same place.
  void save(std::string& state) const;
  void restore(std::string_view& state);

 private:
  void start_row();
  void take_into_epoch(const ReadRecord& read, const ReadRecord* mate);
  [[nodiscard]] uint8_t group_number(uint32_t hash);

  ReadStream& source_;
  const Shard shard_;
  const bool samples_;
  PairNote note_{};
  uint64_t seen_ = 0;
  uint64_t epochs_ = 0;
  uint32_t epoch_pairs_ = 0;  ///< 0 between epochs.
  uint64_t epoch_bytes_ = 0;
  std::vector<uint32_t> groups_ = {0};
  bool ended_ = false;
};

}  // namespace shrew
