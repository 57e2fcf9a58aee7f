#pragma once

#include <vector>

#include "blocksort/block_indexer.hpp"
#include "blocksort/pieces.hpp"
#include "core/resources.hpp"
#include "index/manifest.hpp"

namespace shrew {

struct BuildPlan {
  unsigned threads = 1;
  uint64_t memory = 0;                ///< What any one stage may use.
  std::array<BlockPlan, 2> blocks{};  ///< By Direction.

  [[nodiscard]] const BlockPlan& operator[](Direction direction) const {
    return blocks[static_cast<size_t>(direction)];
  }
};

/// What is left for comparing contig names. Refuses a budget that is too small for any reference.
[[nodiscard]] uint64_t plan_reading(const Resources& resources);

/// The fastest plan for all rows after the first `old_rows`. Refuses a budget that is too small for `shape`.
/// `max_block_rows` is 0 if the budget alone decides.
[[nodiscard]] BuildPlan plan_build(const IndexShape& shape, uint64_t old_rows, const Resources& resources,
                                   uint64_t max_block_rows);

/// The threads and memory for making only the seed table. Refuses a budget that is too small.
[[nodiscard]] BuildPlan plan_upgrade(const IndexShape& shape, const Resources& resources);

/// Cuts `offsets` into blocks that fit `block_rows`, from the end. None starts at a separator.
[[nodiscard]] std::vector<OffsetRange> cut_blocks(const PieceTable& pieces, OffsetRange offsets,
                                                  uint64_t block_rows);

struct DiskNeed {
  uint64_t beside_index;  ///< The index and the checkpoints, at their joint peak.
  uint64_t scratch;
};

/// An estimate from above, for building `shape` in blocks of `block_rows`.
[[nodiscard]] DiskNeed estimate_disk_need(const IndexShape& shape, uint64_t block_rows);
/// Throws an Error unless `needed` bytes fit in `directory`, where `reusable` bytes are the build's already.
void require_space(const std::filesystem::path& directory, uint64_t needed, uint64_t reusable);

}  // namespace shrew
