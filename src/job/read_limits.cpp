#include "job/read_limits.hpp"

#include "batch/long_read_room.hpp"

namespace shrew {
namespace {

/// A budget under which the same run would take reads of this `weight`.
uint64_t budget_for(uint64_t weight, PlannedRun run) {
  constexpr uint64_t kStep = 32 * kMiB;
  while (LongReadRoom(plan_memory(run.index, run.manifest, run.needs, run.resources)).most_weight() < weight)
    run.resources.memory = round_up(run.resources.memory + run.resources.memory / 8, kStep);
  return run.resources.memory;
}

std::string advice_for(PlannedRun run, uint64_t weight) {
  constexpr uint64_t kUltraLong = 1'000'000;
  // A preset makes do with less memory. But it changes the scores, so the checkpoints would be lost.
  const bool adds_preset = !run.needs.expects_long_reads && !run.has_checkpoints;
  if (adds_preset) run.needs.expect_long_reads();
  const auto options_for = [&](uint64_t bases) {
    return fmt::format("reads of {} bases need {}--memory {}", bases,
                       adds_preset ? "-x map-ont or -x map-hifi, and " : "",
                       format_size(budget_for(bases, run)));
  };
  return fmt::format("that is all that this run has memory for: {}{}",
                     weight < kUltraLong ? options_for(kUltraLong) + ", and " : "",
                     options_for(kLongestRead));
}

}  // namespace

ReadLimit limit_before_plan(const Mode& mode, const Resources& resources) {
  if (!mode.traits().maps_long_reads) return {};
  ReadLimit limit{.bases = std::clamp<uint64_t>(resources.memory / 8, kMaxReadLength, kLongestRead),
                  .text_bytes = std::clamp<uint64_t>(resources.memory / 16, kMaxTagBytes, kGiB / 8)};
  if (limit.bases < kLongestRead) limit.advice = [] { return "long reads need a much larger --memory"; };
  return limit;
}

ReadLimit PlannedRun::limit(const Mode& mode, const MemoryPlan& plan) const {
  if (!mode.traits().maps_long_reads) return {};
  if (!manifest.shape.has_seeds())
    return {.bases = kLongestShortRead, .advice = [path = index.string()] {
              return fmt::format("longer reads need the seed table, which `shrew index --upgrade {}` adds",
                                 path);
            }};
  const uint64_t weight = LongReadRoom(plan).most_weight();
  ReadLimit limit{.bases = std::clamp<uint64_t>(weight, kLongestShortRead, kLongestRead),
                  .text_bytes = std::max<uint64_t>(2 * weight, kMaxTagBytes),
                  .weight = weight};
  if (weight < kLongestRead) limit.advice = [run = *this, weight] { return advice_for(run, weight); };
  return limit;
}

}  // namespace shrew
