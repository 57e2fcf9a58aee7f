#pragma once

#include <atomic>
#include <mutex>

#include "batch/batch.hpp"

namespace shrew {

/// Deals the input out to the engines, a batch at a time.
class BatchFeeder {
 public:
  /// A batch's place in the input.
  struct Portion {
    uint64_t number = 0;
    uint64_t first_block = 0;
    double fraction_after = 0;     ///< Negative if that is unknown.
    uint64_t heaviest_so_far = 0;  ///< See weight_of.
  };
  /// A batch grows until it reaches either of these, or its memory is full. It then finishes its epoch.
  struct Size {
    size_t blocks = SIZE_MAX;
    uint64_t bases = UINT64_MAX;
  };

  BatchFeeder(ReadStream& source, Shard shard, bool samples)
      : source_(source), feed_(source, shard, samples) {}

  /// None at the end of the input, or once abandon() has been called. Engines may call it at the same time.
  [[nodiscard]] std::optional<Portion> fill(Batch& batch, Size size);
  /// For a thread that fails.
  void abandon() { abandoned_ = true; }
  [[nodiscard]] bool is_abandoned() const { return abandoned_; }

  // For the rest, no other thread may be in fill().
  [[nodiscard]] ReadFeed& feed() { return feed_; }
  [[nodiscard]] const ReadFeed& feed() const { return feed_; }
  [[nodiscard]] uint64_t batches() const { return batches_; }
  /// The CPU time that reading has taken.
  [[nodiscard]] double seconds() const { return seconds_; }

 private:
  ReadStream& source_;
  std::mutex mutex_;
  ReadFeed feed_;
  std::atomic<bool> abandoned_ = false;
  uint64_t batches_ = 0;
  uint64_t blocks_ = 0;
  uint64_t heaviest_ = 0;
  double seconds_ = 0;
};

}  // namespace shrew
