#pragma once

#include <filesystem>
#include <functional>
#include <span>

#include "blocksort/block_file.hpp"
#include "blocksort/progress.hpp"
#include "os/workers.hpp"

namespace shrew {

/// The most blocks that one merge takes.
inline constexpr uint64_t kMaxMergedBlocks = UINT16_MAX;

/// The sorted blocks of one text.
struct BlockFiles {
  std::vector<std::filesystem::path> paths;  ///< The oldest first.
  Caching caching = Caching::kCached;
  uint64_t rows = 0;  ///< Of all blocks together.
  uint32_t sampling_step = 1;
};

/// Takes the next lines of a BWT, which lack only their counters, and the rows in them that are located.
using LineSink = std::function<void(std::span<RankLine> lines, std::span<const PlacedEntry> located)>;

/// The least memory in which merge_blocks works.
[[nodiscard]] uint64_t least_merge_bytes(uint64_t blocks, unsigned threads);

/// Merges each block into all that come before it, and gives `sink` the result in order. All these merges
/// share one pass, which goes by chunks of rows that fit in memory, so no row is written twice.
void merge_blocks(const BlockFiles& blocks, const LineSink& sink, uint64_t memory, const Workers& workers,
                  Progress& progress);

}  // namespace shrew
