// Each search declares the files that it sweeps and the queues that it holds. Whatever is built from searches
// combines their declarations in the same way as it combines the searches, and the memory plan gets the
// total.

#pragma once

#include <algorithm>
#include <array>
#include <initializer_list>

#include "index/format.hpp"
#include "sweep/queue_sets.hpp"

namespace shrew {

struct SweepNeeds {
  /// Roughly how often a batch reads each file out of core. The plan keeps the busiest files in memory first.
  std::array<double, kIndexFileCount> laps{};
  QueueSets sets;

  [[nodiscard]] constexpr double laps_of(IndexFile file) const { return laps[static_cast<size_t>(file)]; }
};

/// One Sweep.
[[nodiscard]] constexpr SweepNeeds sweep_of(IndexFile file, double laps = 1) {
  SweepNeeds needs{{}, {.by_window = 1}};
  needs.laps[static_cast<size_t>(file)] = laps;
  return needs;
}

/// One Sweep that takes most of its steps during other sweeps of `file`.
[[nodiscard]] constexpr SweepNeeds rider_of(IndexFile file) { return {sweep_of(file).laps, {.riders = 1}}; }

/// So many ByRead or ByBlock.
[[nodiscard]] constexpr SweepNeeds sets_by_read(uint32_t count) { return {{}, {.by_read = count}}; }

template <class Combine>
[[nodiscard]] constexpr SweepNeeds combined(std::initializer_list<SweepNeeds> all, Combine combine) {
  SweepNeeds total;
  for (const auto& [laps, sets] : all) {
    for (size_t file = 0; file < kIndexFileCount; ++file) total.laps[file] += laps[file];
    total.sets = {combine(total.sets.by_window, sets.by_window), combine(total.sets.riders, sets.riders),
                  combine(total.sets.by_read, sets.by_read)};
  }
  return total;
}

/// Of things that exist at the same time.
[[nodiscard]] constexpr SweepNeeds together(std::initializer_list<SweepNeeds> all) {
  return combined(all, [](uint32_t one, uint32_t other) { return one + other; });
}

/// Of things that follow one another.
[[nodiscard]] constexpr SweepNeeds in_turn(std::initializer_list<SweepNeeds> all) {
  return combined(all, [](uint32_t one, uint32_t other) { return std::max(one, other); });
}

/// Of work that few reads need, so that many batches share it, or it touches few pages.
[[nodiscard]] constexpr SweepNeeds seldom(SweepNeeds needs) {
  for (double& laps : needs.laps) laps /= 16;
  return needs;
}

}  // namespace shrew
