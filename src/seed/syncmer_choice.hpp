#pragma once

#include "search/table_search.hpp"

namespace shrew {

/// Moves as many of `all` as start at least `spacing` bases apart to its front, and returns those.
[[nodiscard]] inline std::span<Syncmer> spaced_out(std::span<Syncmer> all, uint32_t spacing) {
  size_t count = 0;
  uint32_t free_from = 0;
  for (const Syncmer syncmer : all) {
    const bool is_free = syncmer.offset >= free_from;
    all[count] = syncmer;
    count += is_free ? 1 : 0;
    free_from = is_free ? syncmer.offset + spacing : free_from;
  }
  return all.first(count);
}

}  // namespace shrew
