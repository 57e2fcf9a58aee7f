#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "core/sizes.hpp"

namespace shrew {

/// Sorts numbers on the CPU's vectors, which spares the mispredicted branches of a comparison sort.
void sort_keys(std::span<uint64_t> keys);

/// Sorts by operator<, but lets sort_keys() do most of the work. An item's rough_key() has up to 54 bits, and
/// a greater item never has a smaller one.
template <class Item>
void sort_by_rough_keys(std::span<Item> items) {
  constexpr uint64_t kMostItems = 1024;
  if (items.size() > kMostItems) return std::sort(items.begin(), items.end());
  std::array<uint64_t, kMostItems> room;
  const std::span<uint64_t> keys = std::span(room).first(items.size());
  for (size_t i = 0; i < items.size(); ++i) keys[i] = items[i].rough_key() * kMostItems + i;

  if (!std::ranges::is_sorted(keys)) {
    sort_keys(keys);
    // Each key now names the item that belongs in its place. Once that is there, it names the place itself.
    for (size_t start = 0; start < items.size(); ++start) {
      const Item displaced = items[start];
      for (size_t to = start, from = 0; (from = keys[to] % kMostItems) != to; to = from) {
        items[to] = from == start ? displaced : items[from];
        keys[to] += to - from;
      }
    }
  }
  for (size_t begin = 0, end = 1; begin < items.size(); begin = end++) {
    while (end < items.size() && keys[end] / kMostItems == keys[begin] / kMostItems) ++end;
    if (end - begin > 1) std::sort(items.begin() + begin, items.begin() + end);
  }
}

}  // namespace shrew
