#pragma once

#include "blocksort/permits.hpp"
#include "blocksort/progress.hpp"
#include "blocksort/sort_text.hpp"
#include "os/scratch_space.hpp"

namespace shrew {

/// How one direction is cut into blocks and shared among threads. No choice here changes the index.
struct BlockPlan {
  uint64_t block_rows = 0;  ///< With each piece counted as BlockLayout::kRowsPerPiece more.
  unsigned threads = 1;     ///< Blocks in progress at a time.
  unsigned sorters = 1;     ///< How many of those may be in their sort, which needs twice the memory.
};

/// Turns blocks of a text into block files. Blocks do not depend on each other, so each thread takes its own.
class BlockIndexer {
 public:
  /// The memory that one block needs while it is sorted, and the less that it needs afterwards.
  [[nodiscard]] static uint64_t sorting_bytes(uint64_t rows, uint32_t sampling_step);
  [[nodiscard]] static uint64_t ranking_bytes(uint64_t rows, uint32_t sampling_step);

  /// The first `old_rows` of `text` belong to an index that is being appended to.
  BlockIndexer(const SortText& text, uint64_t old_rows, uint32_t sampling_step, const BlockPlan& plan,
               const ScratchSpace& scratch, Progress& progress);

  /// Sorts a block, ranks all older suffixes against it, and commits the result to `file`.
  /// Waits while the plan allows no more blocks in progress.
  void write_block(OffsetRange block, File file);

 private:
  const SortText& text_;
  uint64_t old_rows_;
  uint32_t sampling_step_;
  Permits threads_;
  Permits sorters_;
  const ScratchSpace& scratch_;
  Progress& progress_;
};

}  // namespace shrew
