#include "job/batch_feeder.hpp"

#include "batch/stopwatch.hpp"

namespace shrew {

std::optional<BatchFeeder::Portion> BatchFeeder::fill(Batch& batch, Size size) {
  batch.clear();
  const std::scoped_lock lock(mutex_);
  const CpuTimer timer(seconds_);
  const auto wants_more = [&] {
    const size_t blocks = batch.reads().blocks();
    return blocks == 0 || (batch.has_room(feed_) && blocks < size.blocks && batch.bases() < size.bases);
  };
  try {
    while (!abandoned_ && wants_more() && batch.read_block(feed_, false) > 0) {
    }
    while (!abandoned_ && batch.read_block(feed_, true) > 0) {
    }
  } catch (...) {
    abandon();  // Before another thread can read on from the middle of a record.
    throw;
  }
  if (abandoned_ || batch.reads().blocks() == 0) return std::nullopt;
  heaviest_ = std::max(heaviest_, batch.weight());
  return Portion{batches_++, std::exchange(blocks_, blocks_ + batch.reads().blocks()),
                 source_.fraction_read(), heaviest_};
}

}  // namespace shrew
