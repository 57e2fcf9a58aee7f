#pragma once

#include <vector>

#include "blocksort/gap_carries.hpp"
#include "blocksort/progress.hpp"
#include "blocksort/sorted_block.hpp"

namespace shrew {

/// Enough searches in flight to hide the latency of memory.
inline constexpr size_t kMaxSearches = 32;

/// A backward search over a range of older suffixes, each of whose ranks follows from the one before.
struct RankSearch {
  OffsetRange offsets;
  uint32_t rank;  ///< Among the block's suffixes, of the last suffix in `offsets`.
};

/// Cuts the `older` suffixes into at most kMaxSearches independent searches.
[[nodiscard]] std::vector<RankSearch> start_searches(const SortText& text, const SortedBlock& block,
                                                     std::span<const OffsetRange> older);

/// Streams the text of the searches backward through a block's BWT, counting each suffix in its gap.
/// Each search reads `window_symbols` at a time.
void count_gaps(const SortText& text, const BlockLayout& layout, std::span<const RankSearch> searches,
                uint64_t window_symbols, BlockBwt& bwt, GapCarries& carries, Progress& progress);

}  // namespace shrew
