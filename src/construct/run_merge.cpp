// Interleaves the sorted blocks into one BWT. A run's gap counts say how many older rows come before each of
// its own, so no suffix is compared again. Invariant: a chunk of output rows follows from the runs alone, and
// so chunks can be made in any order.

#include "construct/run_merge.hpp"

#include <algorithm>
#include <condition_variable>
#include <memory>

#include "construct/bwt_writer.hpp"
#include "core/cpu.hpp"

namespace shrew {
namespace {

using RunNumber = uint16_t;

/// Gaps are copied in whole units of this many rows. What is copied in excess is overwritten next.
constexpr uint64_t kCopyRows = 64;
constexpr uint64_t kReadBytes = 256 * kKiB;
constexpr uint64_t kMinChunkRows = 32 * kKiB;
/// Two entries, two run numbers and a share of a line.
constexpr uint64_t kBytesPerChunkRow = 2 * sizeof(PlacedEntry) + 2 * sizeof(RunNumber) + 1;
/// A Run with its path, and what is lost by rounding its seek points up to pages.
constexpr uint64_t kBytesPerRun = kPageBytes + 512;

uint64_t fixed_bytes(uint64_t runs, unsigned threads) {
  return BwtWriter::kMemoryBytes + runs * kBytesPerRun + threads * (kReadBytes + runs * 2 * sizeof(uint64_t));
}

/// Merges one chunk of rows at a time. It needs no state from the chunk before, so threads work
/// independently.
class ChunkMerger {
 public:
  ChunkMerger(std::span<const Run> runs, uint64_t chunk_rows)
      : runs_(runs),
        entries_of_run_(runs.size()),
        entries_(chunk_rows),
        located_(chunk_rows + 1),
        owners_(chunk_rows + kCopyRows),
        older_owners_(chunk_rows + kCopyRows),
        lines_(chunk_rows / kLineRows) {}

  /// Produces `line_count` lines, which hold the `count` rows from `first`.
  void merge(Row first, uint64_t count, uint64_t line_count, uint32_t sampling_step) {
    read_runs(first, count);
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

  /// The rows that the newest run leaves free form a range of the merge of the older ones, and so on down.
  void read_runs(Row first, uint64_t count) {
    PlacedEntry* out = entries_.data();
    for (size_t run = runs_.size(); run-- > 0;) {
      const Run::Slice slice = count > 0 ? runs_[run].read(first, count, out, buffer_) : Run::Slice{};
      entries_of_run_[run] = {out, out + slice.rows};
      out += slice.rows;
      first -= slice.rows_before;
      count -= slice.rows;
    }
  }

  /// Finds the run that each row comes from, by inserting the runs from the oldest on.
  void interleave() {
    uint64_t older_count = 0;
    for (size_t run = 0; run < runs_.size(); ++run) {
      const auto [begin, end] = entries_of_run_[run];
      if (begin == end) continue;
      std::swap(owners_, older_owners_);
      RunNumber* const owners = owners_.data();
      const RunNumber* older = older_owners_.data();
      uint64_t filled = 0;
      for (const PlacedEntry* entry = begin; entry != end; ++entry) {
        const uint64_t place = entry->place();
        uint64_t copied = 0;
        do {
          std::memcpy(owners + filled + copied, older + copied, kCopyRows * sizeof(RunNumber));
          copied += kCopyRows;
        } while (filled + copied < place);
        older += place - filled;
        owners[place] = run;
        filled = place + 1;
      }
      older_count += end - begin;
      std::copy_n(older, older_count - filled, owners + filled);
    }
  }

  void fill_lines(uint64_t count, uint64_t line_count) {
    line_count_ = line_count;
    std::ranges::fill(lines(), RankLine{});
    const RunNumber* const owners = owners_.data();
    Entries* const entries_of_run = entries_of_run_.data();
    PlacedEntry* located = located_.data();
    for (uint64_t first = 0; first < count; first += 64) {
      uint64_t low = 0;
      uint64_t high = 0;
      for (uint64_t row = first; row < std::min(first + 64, count); ++row) {
        const RowEntry entry = entries_of_run[owners[row]].next++->entry();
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

  std::span<const Run> runs_;
  std::vector<Entries> entries_of_run_;
  MemoryMap buffer_{kReadBytes};
  MappedArray<PlacedEntry> entries_;
  MappedArray<PlacedEntry> located_;
  MappedArray<RunNumber> owners_;
  MappedArray<RunNumber> older_owners_;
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

uint64_t least_merge_bytes(uint64_t runs, unsigned threads) {
  return fixed_bytes(runs, threads) + 2 * threads * kMinChunkRows * kBytesPerChunkRow;
}

void merge_runs(std::span<const std::filesystem::path> runs, Direction direction, const IndexFiles& parts,
                Manifest& manifest, uint64_t memory, const Workers& workers, Progress& progress) {
  const IndexShape& shape = manifest.shape;
  const uint64_t spare = memory - fixed_bytes(runs.size(), workers.threads());
  const uint64_t seek_bytes = spare / 4;
  std::vector<Run> opened;
  opened.reserve(runs.size());
  for (const std::filesystem::path& path : runs)
    opened.emplace_back(path, parts.caching, seek_bytes / runs.size());

  const uint64_t line_count = shape.rows() / kLineRows + 1;
  const uint64_t affordable_rows = (spare - seek_bytes) / workers.threads() / kBytesPerChunkRow;
  const uint64_t chunk_lines =
      std::min(std::min(affordable_rows, PlacedEntry::kMaxChunkRows) / kLineRows, line_count);
  const uint64_t chunk_rows = chunk_lines * kLineRows;
  std::vector<std::unique_ptr<ChunkMerger>> mergers(workers.threads());
  BwtWriter writer(parts, shape, direction);
  Turnstile turnstile;
  workers.for_each(divide_up(line_count, chunk_lines), [&](ThreadId thread, size_t chunk) {
    const Row first = chunk * chunk_rows;
    const uint64_t count = std::min(chunk_rows, shape.rows() - first);
    std::unique_ptr<ChunkMerger>& merger = mergers[thread];
    const auto merge = [&] {
      if (!merger) merger = std::make_unique<ChunkMerger>(opened, chunk_rows);
      merger->merge(first, count, std::min(chunk_lines, line_count - chunk * chunk_lines),
                    shape.sampling_step(direction));
    };
    turnstile.pass(chunk, merge, [&] { writer.add(merger->lines(), merger->located()); });
    progress.advance(kMergeCost * count);
  });
  writer.commit(manifest);
}

}  // namespace shrew
