#include "batch/long_read_room.hpp"

#include "sam/limits.hpp"

namespace shrew {
namespace {

// These were measured on noisy reads that become SAM text, and have a margin.
constexpr uint64_t kThreadBytesPerBase = 18;
constexpr uint64_t kAnchorBytesPerBase = 40;
constexpr uint64_t kMostAnchorBytes = 8 * kMiB;
constexpr uint64_t kLeastThreadBytes = 1 * kMiB;
/// In the buffers of the input and the output, which do not shrink again.
constexpr uint64_t kKeptBytesPerBase = 10;
/// Where a batch's text stays in memory.
constexpr uint64_t kBatchBytesPerBase = 4;

/// The queues always keep this much.
constexpr uint64_t kUnlentBytes = 2 * kMiB;

uint64_t beyond_plan(uint64_t weight) { return weight - std::min<uint64_t>(weight, kMaxReadLength); }

uint64_t kept_bytes(uint64_t weight, uint64_t by_output, unsigned resident_engines) {
  return (kKeptBytesPerBase + by_output + kBatchBytesPerBase * resident_engines) * beyond_plan(weight);
}

}  // namespace

uint64_t LongReadRoom::thread_bytes(uint64_t weight) {
  if (weight == 0) return 0;
  return kLeastThreadBytes + std::min(kAnchorBytesPerBase * weight, kMostAnchorBytes) +
         kThreadBytesPerBase * weight;
}

uint64_t LongReadRoom::wanted_bytes(uint64_t kept_bytes_per_base, unsigned engines) {
  return kept_bytes(kLongestRead, kept_bytes_per_base, engines) + engines * thread_bytes(kLongestRead);
}

uint64_t LongReadRoom::lendable_bytes() const {
  return plan_.engine.queue_bytes - std::min(plan_.engine.queue_bytes, kUnlentBytes);
}

uint64_t LongReadRoom::most_weight() const {
  const auto fits = [&](uint64_t weight) {
    const uint64_t kept = kept_bytes(weight, plan_.output_bytes_per_base, plan_.resident ? plan_.engines : 0);
    // An engine only gives its queues up between its own batches, while another may read on at any time.
    if (plan_.resident && kept > plan_.spare_bytes) return false;
    return kept + plan_.engines * thread_bytes(weight) <=
           plan_.spare_bytes + plan_.engines * lendable_bytes();
  };
  uint64_t weight = 0;
  for (uint64_t step = uint64_t{1} << 26; step > 0; step /= 2) weight += fits(weight + step) ? step : 0;
  return weight;
}

LongReadRoom::Loan LongReadRoom::loan_for(uint64_t weight, uint64_t heaviest_so_far) const {
  const uint64_t spare = plan_.spare_bytes / plan_.engines;
  const uint64_t kept =
      kept_bytes(heaviest_so_far, plan_.output_bytes_per_base, plan_.resident ? plan_.engines : 0) /
      plan_.engines;
  const uint64_t free = spare + lendable_bytes() - std::min(spare + lendable_bytes(), kept);
  // The threads take turns at the longest reads, sooner than leave the queues less than half.
  const uint64_t for_threads =
      std::max(thread_bytes(weight), std::min(plan_.engine.threads * thread_bytes(weight), free / 2));
  return {std::min(lendable_bytes(), kept + for_threads - std::min(kept + for_threads, spare)), for_threads};
}

}  // namespace shrew
