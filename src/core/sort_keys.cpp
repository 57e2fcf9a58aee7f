#include "core/sort_keys.hpp"

#include <hwy/contrib/sort/vqsort.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "core/cpu.hpp"

namespace shrew {
namespace {

/// Highway makes a system call for each sort, to seed its choice of pivots. That only pays for so many keys.
constexpr size_t kLeastForHighway = 192;
constexpr size_t kMostRanked = 32;

/// Counts the keys below each key, for eight keys at a time.
void sort_by_rank(std::span<uint64_t> keys) {
  run_for_this_cpu([keys] {
    // Signed, since AVX2 compares no other, and padded to whole vectors.
    constexpr uint64_t kSign = uint64_t{1} << 63;
    constexpr size_t kAtOnce = 8;
    std::array<int64_t, kMostRanked> own;
    own.fill(INT64_MAX);
    for (size_t i = 0; i < keys.size(); ++i) own[i] = static_cast<int64_t>(keys[i] ^ kSign);
    std::array<uint8_t, kMostRanked> equals{};
    for (size_t first = 0; first < keys.size(); first += kAtOnce) {
      using Four = int64_t __attribute__((vector_size(32)));
      std::array<Four, 2> some;
      std::memcpy(some.data(), &own[first], sizeof some);
      std::array<Four, 2> ranks{};
      for (const int64_t key : std::span(own).first(keys.size())) {
        ranks[0] -= some[0] > key;
        ranks[1] -= some[1] > key;
      }
      for (size_t i = 0; i < std::min(kAtOnce, keys.size() - first); ++i) {
        const auto rank = static_cast<size_t>(ranks[i / 4][i % 4]);
        keys[rank + equals[rank]++] = static_cast<uint64_t>(own[first + i]) ^ kSign;
      }
    }
  });
}

/// Puts the keys that are below a middling one first, without branching on them, and returns their number.
size_t split(std::span<uint64_t> keys) {
  const auto [low, high] = std::minmax(keys[keys.size() / 4], keys[keys.size() / 2]);
  const uint64_t pivot = std::clamp(keys[3 * keys.size() / 4], low, high);
  size_t below = 0;
  for (uint64_t& key : keys) {
    const bool is_below = key < pivot;
    std::swap(key, keys[below]);
    below += static_cast<size_t>(is_below);
  }
  return below;
}

}  // namespace

void sort_keys(std::span<uint64_t> keys) {
  while (keys.size() > kMostRanked && keys.size() < kLeastForHighway) {
    const size_t below = split(keys);
    if (below == 0) return std::sort(keys.begin(), keys.end());
    sort_keys(keys.first(below));
    keys = keys.subspan(below);
  }
  if (keys.size() <= kMostRanked) return sort_by_rank(keys);
  thread_local const hwy::Sorter sorter;
  sorter(keys.data(), keys.size(), hwy::SortAscending());
}

}  // namespace shrew
