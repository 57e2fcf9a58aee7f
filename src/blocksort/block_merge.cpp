// Interleaves the sorted blocks into one BWT. A block's gap counts say how many older rows come before each
// of its own, so no suffix is compared again. Invariant: a chunk of output rows follows from the blocks
// alone, and so chunks can be made in any order.

#include "blocksort/block_merge.hpp"

#include <algorithm>
#include <condition_variable>
#include <memory>

#include "core/cpu.hpp"

namespace shrew {
namespace {

using BlockNumber = uint16_t;

/// Gaps are copied in whole units of this many rows. What is copied in excess is overwritten next.
constexpr uint64_t kCopyRows = 64;
constexpr uint64_t kReadBytes = 256 * kKiB;
constexpr uint64_t kMinChunkRows = 32 * kKiB;
/// Two entries, two block numbers and a share of a line.
constexpr uint64_t kBytesPerChunkRow = 2 * sizeof(PlacedEntry) + 2 * sizeof(BlockNumber) + 1;
/// A BlockFile with its path, and what is lost by rounding its seek points up to pages.
constexpr uint64_t kBytesPerBlock = kPageBytes + 512;

uint64_t fixed_bytes(uint64_t blocks, unsigned threads) {
  return blocks * kBytesPerBlock + threads * (kReadBytes + blocks * 2 * sizeof(uint64_t));
}

/// Merges one chunk of rows at a time. It needs no state from the chunk before, so threads work
/// independently.
class ChunkMerger {
 public:
  ChunkMerger(std::span<const BlockFile> blocks, uint64_t chunk_rows)
      : blocks_(blocks),
        entries_of_block_(blocks.size()),
        entries_(chunk_rows),
        located_(chunk_rows + 1),
        owners_(chunk_rows + kCopyRows),
        older_owners_(chunk_rows + kCopyRows),
        lines_(chunk_rows / kLineRows) {}

  /// Produces `line_count` lines, which hold the `count` rows from `first`.
  void merge(Row first, uint64_t count, uint64_t line_count, uint32_t sampling_step) {
    read_blocks(first, count);
    run_for_this_cpu([&] {
      interleave();
      fill_lines(count, line_count);
    });
    for (const PlacedEntry row : located()) {
      RankLine& line = lines_[row.place() / kLineRows];
      const uint64_t sampled = (row.entry().position() & (sampling_step - 1)) == 0 ? 1 : 0;
      line.sampled[row.place() / 64 % 2] |= sampled << row.place() % 64;
      line.separators += row.entry().is_separator() ? 1 : 0;
    }
  }

  [[nodiscard]] std::span<RankLine> lines() const { return lines_.first(line_count_); }
  [[nodiscard]] std::span<const PlacedEntry> located() const { return located_.first(located_count_); }

 private:
  struct Entries {
    const PlacedEntry* next;
    const PlacedEntry* end;
  };

  /// The rows that the newest block leaves free form a range of the merge of the older ones, and so on down.
  void read_blocks(Row first, uint64_t count) {
    PlacedEntry* out = entries_.data();
    for (size_t block = blocks_.size(); block-- > 0;) {
      const BlockFile::Slice slice =
          count > 0 ? blocks_[block].read(first, count, out, buffer_) : BlockFile::Slice{};
      entries_of_block_[block] = {out, out + slice.rows};
      out += slice.rows;
      first -= slice.rows_before;
      count -= slice.rows;
    }
  }

  /// Finds the block that each row comes from, by inserting the blocks from the oldest on.
  void interleave() {
    uint64_t older_count = 0;
    for (size_t block = 0; block < blocks_.size(); ++block) {
      const auto [begin, end] = entries_of_block_[block];
      if (begin == end) continue;
      std::swap(owners_, older_owners_);
      BlockNumber* const owners = owners_.data();
      const BlockNumber* older = older_owners_.data();
      uint64_t filled = 0;
      for (const PlacedEntry* entry = begin; entry != end; ++entry) {
        const uint64_t place = entry->place();
        uint64_t copied = 0;
        do {
          std::memcpy(owners + filled + copied, older + copied, kCopyRows * sizeof(BlockNumber));
          copied += kCopyRows;
        } while (filled + copied < place);
        older += place - filled;
        owners[place] = block;
        filled = place + 1;
      }
      older_count += end - begin;
      std::copy_n(older, older_count - filled, owners + filled);
    }
  }

  void fill_lines(uint64_t count, uint64_t line_count) {
    line_count_ = line_count;
    std::ranges::fill(lines(), RankLine{});
    const BlockNumber* const owners = owners_.data();
    Entries* const entries_of_block = entries_of_block_.data();
    PlacedEntry* located = located_.data();
    for (uint64_t first = 0; first < count; first += 64) {
      uint64_t low = 0;
      uint64_t high = 0;
      for (uint64_t row = first; row < std::min(first + 64, count); ++row) {
        const RowEntry entry = entries_of_block[owners[row]].next++->entry();
        low |= (entry.bits & 1) << row % 64;
        high |= (entry.bits >> 1 & 1) << row % 64;
        *located = PlacedEntry::of(entry, row);
        located += entry.is_located() ? 1 : 0;
      }
      lines_[first / kLineRows].low[first / 64 % 2] = low;
      lines_[first / kLineRows].high[first / 64 % 2] = high;
    }
    located_count_ = located - located_.data();
  }

  std::span<const BlockFile> blocks_;
  std::vector<Entries> entries_of_block_;
  MemoryMap buffer_{kReadBytes};
  MappedArray<PlacedEntry> entries_;
  MappedArray<PlacedEntry> located_;
  MappedArray<BlockNumber> owners_;
  MappedArray<BlockNumber> older_owners_;
  MappedArray<RankLine> lines_;
  uint64_t line_count_ = 0;
  uint64_t located_count_ = 0;
};

/// Lets concurrent items do their last step in the order of their numbers.
class Turnstile {
 public:
  /// Calls `prepare`, and then `finish` when its turn has come. Once one item has failed, none finishes.
  template <class Prepare, class Finish>
  void pass(uint64_t item, Prepare prepare, Finish finish) {
    std::unique_lock lock(mutex_, std::defer_lock);
    try {
      prepare();
      lock.lock();
      changed_.wait(lock, [&] { return next_ == item || failed_; });
      if (!failed_) finish();
      ++next_;
      changed_.notify_all();
    } catch (...) {
      if (!lock) lock.lock();
      failed_ = true;
      changed_.notify_all();
      throw;
    }
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  uint64_t next_ = 0;
  bool failed_ = false;
};

}  // namespace

uint64_t least_merge_bytes(uint64_t blocks, unsigned threads) {
  return fixed_bytes(blocks, threads) + 2 * threads * kMinChunkRows * kBytesPerChunkRow;
}

void merge_blocks(const BlockFiles& blocks, const LineSink& sink, uint64_t memory, const Workers& workers,
                  Progress& progress) {
  const uint64_t spare = memory - fixed_bytes(blocks.paths.size(), workers.threads());
  const uint64_t seek_bytes = spare / 4;
  std::vector<BlockFile> opened;
  opened.reserve(blocks.paths.size());
  for (const std::filesystem::path& path : blocks.paths)
    opened.emplace_back(path, blocks.caching, seek_bytes / blocks.paths.size());

  const uint64_t line_count = blocks.rows / kLineRows + 1;
  const uint64_t affordable_rows = (spare - seek_bytes) / workers.threads() / kBytesPerChunkRow;
  const uint64_t chunk_lines =
      std::min(std::min(affordable_rows, PlacedEntry::kMaxChunkRows) / kLineRows, line_count);
  const uint64_t chunk_rows = chunk_lines * kLineRows;
  std::vector<std::unique_ptr<ChunkMerger>> mergers(workers.threads());
  Turnstile turnstile;
  workers.for_each(divide_up(line_count, chunk_lines), [&](ThreadId thread, size_t chunk) {
    const Row first = chunk * chunk_rows;
    const uint64_t count = std::min(chunk_rows, blocks.rows - first);
    std::unique_ptr<ChunkMerger>& merger = mergers[thread];
    const auto merge = [&] {
      if (!merger) merger = std::make_unique<ChunkMerger>(opened, chunk_rows);
      merger->merge(first, count, std::min(chunk_lines, line_count - chunk * chunk_lines),
                    blocks.sampling_step);
    };
    turnstile.pass(chunk, merge, [&] { sink(merger->lines(), merger->located()); });
    progress.advance(kMergeCost * count);
  });
}

}  // namespace shrew
