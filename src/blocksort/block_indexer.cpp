#include "blocksort/block_indexer.hpp"

#include <algorithm>
#include <cmath>

#include "blocksort/block_file.hpp"
#include "blocksort/gap_counter.hpp"
#include "core/cpu.hpp"

namespace shrew {
namespace {

/// Carries are counted for this share of a block's rows at a time.
constexpr uint32_t kCarrySlices = 32;
/// While the suffix array turns into a BWT, both may hold a huge page that is only partly in use.
constexpr uint64_t kTransitionBytes = 5 * kMiB;
/// The buckets of divsufsort, and text windows.
constexpr uint64_t kSorterBytes = 1 * kMiB;

/// Larger windows mean fewer reads, but take memory from the block. The square root balances the two.
uint64_t window_symbols(uint64_t rows) {
  return std::clamp(static_cast<uint64_t>(96 * std::sqrt(rows)), 16 * kKiB, 1 * kMiB);
}

uint64_t bwt_bytes(uint64_t rows, uint32_t sampling_step) {
  return rows / GapLine::kRows * (sizeof(GapLine) + sizeof(uint32_t)) + rows / sampling_step * sizeof(Slot);
}

void write_rows(const BlockLayout& layout, const BlockBwt& bwt, const GapCarries& carries,
                BlockFileWriter& out) {
  const uint32_t rows = layout.rows();
  const MappedArray<uint32_t> slice(round_up(divide_up(rows, kCarrySlices), GapLine::kRows));
  const Slot* next_located = bwt.located_slots.data();
  for (uint32_t first = 0; first < rows; first += GapLine::kRows) {
    if (first % slice.size() == 0) carries.count(first, slice.first(slice.size()));
    const uint32_t* const carried = &slice[first % slice.size()];
    const GapLine& line = bwt.lines[first / GapLine::kRows];
    const auto& [a, c, g, t] = line.ranks;
    const uint32_t count = std::min(rows - first, GapLine::kRows);
    std::array<RowEntry, GapLine::kRows> entries;
    for (uint32_t row = 0; row < GapLine::kRows; ++row)
      entries[row] = RowEntry::of_base(((c.rows | t.rows) >> row & 1) | ((g.rows | t.rows) >> row & 1) << 1);
    uint32_t holds_base = a.rows | c.rows | g.rows | t.rows;
    if (const uint32_t row = bwt.entry_row - first; row < count) {
      entries[row] = RowEntry::of_base(bwt.entry_base);
      holds_base |= 1U << row;
    }
    for (uint32_t located = bwt.located[first / GapLine::kRows]; located != 0; located &= located - 1) {
      const int row = std::countr_zero(located);
      const Position at = layout.position_of(*next_located++);
      entries[row] = (holds_base >> row & 1) != 0 ? entries[row].located(at) : RowEntry::of_separator(at);
    }
    for (uint32_t row = 0; row < count; ++row)
      out.add(uint64_t{carried[row]} << 8 | line.gaps[row], entries[row]);
  }
}

}  // namespace

uint64_t BlockIndexer::sorting_bytes(uint64_t rows, uint32_t sampling_step) {
  const uint64_t suffix_array = rows * sizeof(int32_t);
  const uint64_t bwt = bwt_bytes(rows, sampling_step);
  const uint64_t both = std::min(std::max(suffix_array, bwt) + kTransitionBytes, suffix_array + bwt);
  return std::max(rows + both + kSorterBytes, ranking_bytes(rows, sampling_step));
}

uint64_t BlockIndexer::ranking_bytes(uint64_t rows, uint32_t sampling_step) {
  const uint64_t counting =
      kMaxSearches * TextWindow::memory_bytes(window_symbols(rows)) + Pivot::kMemoryBytes;
  const uint64_t writing = rows / kCarrySlices * sizeof(uint32_t) + BlockFileWriter::kMemoryBytes + rows / 64;
  return bwt_bytes(rows, sampling_step) + 2 * GapCarries::kBufferBytes + std::max(counting, writing);
}

BlockIndexer::BlockIndexer(const SortText& text, uint64_t old_rows, uint32_t sampling_step,
                           const BlockPlan& plan, const ScratchSpace& scratch, Progress& progress)
    : text_(text),
      old_rows_(old_rows),
      sampling_step_(sampling_step),
      threads_(plan.threads),
      sorters_(plan.sorters),
      scratch_(scratch),
      progress_(progress) {}

void BlockIndexer::write_block(OffsetRange block, File file) {
  const std::lock_guard thread(threads_);
  const BlockLayout layout(text_.pieces(), text_.direction(), block);
  std::vector<OffsetRange> older = {{block.end, text_.size()}};
  if (old_rows_ > 0) older.push_back({0, old_rows_});
  std::vector<RankSearch> searches;
  BlockBwt bwt;
  {
    const std::lock_guard sorter(sorters_);
    progress_.during(kSortCost * block.size(), [&] {
      SortedBlock sorted(text_, layout);
      searches = start_searches(text_, sorted, older);
      bwt = std::move(sorted).into_bwt(sampling_step_);
    });
  }

  GapCarries carries(scratch_);
  count_gaps(text_, layout, searches, window_symbols(block.size()), bwt, carries, progress_);
  BlockFileWriter out(std::move(file), block, old_rows_ + text_.size() - block.end, layout.lowest_position(),
                      layout.highest_position());
  run_for_this_cpu([&] { write_rows(layout, bwt, carries, out); });
  out.commit();
}

}  // namespace shrew
