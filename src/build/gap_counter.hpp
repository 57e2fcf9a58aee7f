#pragma once

#include <vector>

#include "build/gap_carries.hpp"
#include "build/progress.hpp"
#include "build/sorted_block.hpp"

namespace shrew {

/// Enough searches in flight to hide the latency of memory.
inline constexpr size_t kMaxChains = 32;

/// A backward search over a range of older suffixes, each of whose ranks follows from the one before.
struct Chain {
  OffsetRange offsets;
  uint32_t rank;  ///< Among the block's suffixes, of the last suffix in `offsets`.
};

/// Cuts the `older` suffixes into at most kMaxChains independent chains.
[[nodiscard]] std::vector<Chain> start_chains(const SortText& text, const SortedBlock& block,
                                              std::span<const OffsetRange> older);

/// Streams the text of the chains backward through a block's BWT, counting each suffix in its gap.
/// Each chain reads `window_symbols` at a time.
void count_gaps(const SortText& text, const BlockLayout& layout, std::span<const Chain> chains,
                uint64_t window_symbols, BlockBwt& bwt, GapCarries& carries, Progress& progress);

}  // namespace shrew
