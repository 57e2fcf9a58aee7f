#include "construct/build_plan.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "blocksort/block_layout.hpp"
#include "blocksort/block_merge.hpp"
#include "construct/bwt_writer.hpp"
#include "construct/kmer_tables.hpp"
#include "construct/seed_sort.hpp"
#include "core/error.hpp"

namespace shrew {
namespace {

/// The FASTA reader, and the writers and cursors of a stage.
constexpr uint64_t kBufferBytes = 3 * kMiB;
/// Below this, neither more blocks nor more threads gain anything.
constexpr uint64_t kSmallBlockRows = 256 * kKiB;
/// Any block must have room for a base, its separator and their piece.
constexpr uint64_t kMinBlockRows = BlockLayout::kRowsPerPiece + 4;
/// Slots are signed 32-bit numbers to divsufsort.
constexpr uint64_t kMaxBlockRows = (uint64_t{1} << 31) - kMiB;
/// Ranking grows with the number of blocks. A budget that needs more would take days, and is refused.
constexpr uint64_t kMaxBlocks = 1024;

uint64_t weight_of(const IndexShape& shape, uint64_t old_rows) {
  return shape.rows() - old_rows + BlockLayout::kRowsPerPiece * shape.pieces;
}

uint64_t bytes_for(const BlockPlan& plan, uint32_t sampling_step) {
  return plan.sorters * BlockIndexer::sorting_bytes(plan.block_rows, sampling_step) +
         (plan.threads - plan.sorters) * BlockIndexer::ranking_bytes(plan.block_rows, sampling_step);
}

/// The largest block that `memory` allows to the threads and sorters of `plan`.
uint64_t largest_block(BlockPlan plan, uint32_t sampling_step, uint64_t memory) {
  uint64_t fits = 0;
  for (uint64_t too_large = kMaxBlockRows + 1; too_large - fits > 1;) {
    plan.block_rows = (fits + too_large) / 2;
    (bytes_for(plan, sampling_step) <= memory ? fits : too_large) = plan.block_rows;
  }
  return fits;
}

uint64_t least_block_rows(uint64_t weight) {
  return std::min(std::max(divide_up(weight, kMaxBlocks), kSmallBlockRows), kMaxBlockRows);
}

/// More sorters keep more threads busy, but make blocks smaller and so add to the ranking.
BlockPlan plan_blocks(uint64_t weight, uint64_t old_rows, uint32_t sampling_step, unsigned max_threads,
                      uint64_t memory) {
  BlockPlan best;
  double best_time = std::numeric_limits<double>::infinity();
  for (unsigned threads = 1; threads <= max_threads; ++threads) {
    for (unsigned sorters = 1; sorters <= threads; ++sorters) {
      const uint64_t largest = largest_block({0, threads, sorters}, sampling_step, memory);
      if (largest < least_block_rows(weight)) break;
      uint64_t blocks = divide_up(weight, largest);
      if (weight > kSmallBlockRows) blocks = round_up(blocks, threads);
      const double sorting = kSortCost * weight;
      const double ranking = kRankCost * (0.5 * (blocks - 1) * weight + 1.0 * blocks * old_rows);
      const double time = std::max(sorting / sorters, (sorting + ranking) / threads);
      if (time >= best_time) continue;
      best_time = time;
      // Cuts move off separators, and the margin keeps that from adding a block.
      best = {std::min(largest, divide_up(weight, blocks) + 2 * kMinBlockRows), threads, sorters};
    }
  }
  return best;
}

uint64_t baseline_bytes(unsigned threads) { return kProcessBytes + kBufferBytes + threads * kThreadBytes; }

uint64_t least_stage_bytes(uint64_t weight, uint32_t sa_step, unsigned threads) {
  const uint64_t block_rows = least_block_rows(weight);
  return std::max(
      {BlockIndexer::sorting_bytes(block_rows, sa_step), least_kmer_bytes(threads),
       BwtWriter::kMemoryBytes + least_merge_bytes(2 * divide_up(weight, block_rows) + threads, threads)});
}

uint64_t seed_table_bytes(const IndexShape& shape) {
  return shape.has_seeds() ? shape.seeds.expected_bytes(shape.bases()) : 0;
}

/// Without the seed table.
uint64_t index_bytes(const IndexShape& shape) {
  uint64_t bytes = 0;
  for (size_t file = 0; file < static_cast<size_t>(IndexFile::kSeeds); ++file)
    bytes += PagedFileInfo{shape.data_bytes(static_cast<IndexFile>(file)).value_or(0)}.file_bytes();
  return bytes;
}

/// Writers hold the checksums of their pages, in vectors that grow by doubling.
uint64_t checksum_bytes(const IndexShape& shape) {
  return 2 * sizeof(uint32_t) * (index_bytes(shape) / 2 / kPageBytes);
}

}  // namespace

uint64_t plan_reading(const Resources& resources) {
  require_memory(resources, round_up(baseline_bytes(1) + least_stage_bytes(0, 1, 1), kMiB) + kMiB,
                 "build an index");
  return resources.memory - baseline_bytes(1);
}

BuildPlan plan_build(const IndexShape& shape, uint64_t old_rows, const Resources& resources,
                     uint64_t max_block_rows) {
  const uint64_t weight = weight_of(shape, old_rows);
  const uint64_t checksums = checksum_bytes(shape);
  const auto least_bytes = [&](unsigned threads) {
    return baseline_bytes(threads) + checksums +
           std::max(least_stage_bytes(weight, shape.sa_step, threads), least_seed_bytes(shape));
  };
  require_memory(resources, least_bytes(1), "index this reference");

  BuildPlan plan;
  const uint64_t useful_threads = max_block_rows > 0 ? weight : weight / kSmallBlockRows;
  while (plan.threads < std::min<uint64_t>(resources.threads, useful_threads) &&
         least_bytes(plan.threads + 1) <= resources.memory)
    ++plan.threads;
  plan.memory = resources.memory - baseline_bytes(plan.threads) - checksums;
  for (const Direction direction : {Direction::kForward, Direction::kReverse}) {
    BlockPlan& blocks = plan.blocks[static_cast<size_t>(direction)];
    blocks = plan_blocks(weight, old_rows, shape.sampling_step(direction), plan.threads, plan.memory);
    if (max_block_rows > 0) blocks.block_rows = std::min(blocks.block_rows, max_block_rows);
    blocks.block_rows = std::max(blocks.block_rows, kMinBlockRows);
  }
  return plan;
}

BuildPlan plan_upgrade(const IndexShape& shape, const Resources& resources) {
  const auto fixed_bytes = [&](unsigned threads) { return baseline_bytes(threads) + checksum_bytes(shape); };
  require_memory(resources, fixed_bytes(1) + least_seed_bytes(shape), "upgrade this index");
  BuildPlan plan;
  while (plan.threads < resources.threads &&
         fixed_bytes(plan.threads + 1) + least_seed_bytes(shape) <= resources.memory)
    ++plan.threads;
  plan.memory = resources.memory - fixed_bytes(plan.threads);
  return plan;
}

std::vector<OffsetRange> cut_blocks(const PieceTable& pieces, OffsetRange offsets, uint64_t block_rows) {
  PieceCursor cursor(pieces);
  const auto weight_before = [&](uint64_t piece) {
    return cursor[piece].offset + BlockLayout::kRowsPerPiece * piece;
  };
  std::vector<OffsetRange> blocks;
  for (Offset end = offsets.end; end > offsets.begin; end = blocks.back().begin) {
    const uint64_t weight_at_end = end + BlockLayout::kRowsPerPiece * (cursor.index_of(end - 1) + 1);
    const uint64_t target = weight_at_end - std::min(weight_at_end, block_rows);
    const uint64_t index = cursor.last_where([&](uint64_t piece) { return weight_before(piece) <= target; });
    const Piece piece = cursor[index];
    Offset begin = piece.offset + (target - weight_before(index));
    if (begin >= piece.separator()) begin = piece.separator() + 1;
    blocks.push_back({std::max(begin, offsets.begin), end});
  }
  return blocks;
}

DiskNeed estimate_disk_need(const IndexShape& shape, uint64_t block_rows) {
  const uint64_t blocks = divide_up(weight_of(shape, 0), block_rows);
  const auto block_file_bytes = [&](Direction direction) {
    // The base and a flag, the Rice code of a mean gap, and half a bit for seek points and checksums.
    const double row_bits = 3 + (std::log2(blocks) + 1.5) + 0.5;
    const uint64_t located = shape.sampled_rows[static_cast<size_t>(direction)] + shape.pieces;
    return static_cast<uint64_t>(shape.rows() * row_bits +
                                 located * (std::bit_width(shape.positions) + 1.0)) /
               8 +
           blocks * 2 * kPageBytes;
  };
  uint64_t reverse_files = 0;
  for (auto file = static_cast<size_t>(IndexFile::kReverseBwt);
       file <= static_cast<size_t>(IndexFile::kReverseIsa); ++file)
    reverse_files += shape.data_bytes(static_cast<IndexFile>(file)).value_or(0);
  const uint64_t checkpoints =
      std::max({block_file_bytes(Direction::kForward), block_file_bytes(Direction::kReverse) + reverse_files,
                seed_checkpoint_bytes(shape) + seed_table_bytes(shape) + reverse_files});
  return {index_bytes(shape) - reverse_files + checkpoints,
          shape.rows() / 4 + std::min(shape.rows() / 8, shape.pieces * kPageBytes) + shape.rows() / 32 +
              shape.pieces * sizeof(Piece)};
}

void require_space(const std::filesystem::path& directory, uint64_t needed, uint64_t reusable) {
  const uint64_t free_bytes = disk_space(directory).free_bytes;
  if (needed > reusable && needed - reusable > free_bytes)
    throw Error("not enough disk space in {}: the build needs about {}, and {} is free", directory.string(),
                format_size(needed - reusable), format_size(free_bytes));
}

}  // namespace shrew
