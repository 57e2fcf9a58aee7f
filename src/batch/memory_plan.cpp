// Divides a budget among the index, the threads and the batch, choosing the division that a rough model of
// the time ranks best. Invariant: the parts add up to at most the budget, and none of them changes a result.

#include "batch/memory_plan.hpp"

#include <algorithm>
#include <chrono>
#include <limits>

#include "batch/long_read_room.hpp"
#include "core/error.hpp"
#include "os/allowance.hpp"
#include "os/directory.hpp"
#include "os/pending_file.hpp"
#include "os/system.hpp"
#include "sweep/by_read.hpp"

namespace shrew {
namespace {

/// kProcessBytes with less slack for the allocator, since the rest of a plan adds up peaks that never
/// coincide.
constexpr uint64_t kProgramBytes = kProcessBytes - 11 * kMiB / 2;
constexpr uint64_t kLeastQueueBytes = 2 * kMiB;
constexpr uint64_t kResidentQueueBytes = 16 * kMiB;
/// Past this, a larger batch saves little, and memory does more good holding windows.
constexpr uint64_t kMostBatchBytes = 1 * kGiB;
/// A sort gets one part in so many of what is spare. At 512M, a 30x human sample is then merged in one pass.
constexpr uint64_t kOutputShare = 10;
constexpr uint64_t kMostOutputBytes = 256 * kMiB;
/// How fast windows come from the page cache.
constexpr double kCacheBytesPerSecond = 4e9;

/// Bytes a second, from reading the start of a file for a moment.
double measure_disk(const std::filesystem::path& path) {
  constexpr uint64_t kMostBytes = 48 * kMiB;
  constexpr double kMostSeconds = 0.05;
  const File file = File::open(path, Caching::kBypass);
  const MemoryMap buffer(4 * kMiB);
  const auto start = std::chrono::steady_clock::now();
  uint64_t bytes = 0;
  std::chrono::duration<double> time{};
  for (size_t count = buffer.size();
       count == buffer.size() && bytes < kMostBytes && time.count() < kMostSeconds;) {
    bytes += count = file.read_up_to(bytes, buffer.bytes());
    time = std::chrono::steady_clock::now() - start;
  }
  return static_cast<double>(bytes + 1) / (time.count() + 1e-6);
}

class BudgetDivider {
 public:
  BudgetDivider(const IndexFootprint& index, const JobNeeds& needs, const Resources& resources,
                FetchMode fetch)
      : index_(index),
        needs_(needs),
        resources_(resources),
        fixed_bytes_(kProgramBytes + index.open_bytes + needs.fixed_bytes),
        // A mapped page counts once as resident and once as cached.
        page_cost_(fetch.mapped && resources.drop_cache ? 2 : 1) {
    plan_.fetch = fetch;
    plan_.seldom_read = needs.seldom_read;
    plan_.brief_run = needs.brief_run;
    plan_.output_bytes_per_base = needs.output_bytes_per_base;
    plan_.engine.scratch_dir = resources.scratch_dir;
    plan_.engine.scratch_caching = resources.drop_cache ? Caching::kBypass : Caching::kCached;
  }

  MemoryPlan plan() {
    plan_.engine.window_bytes = smallest_window();
    plan_.engine.fetchers = 3;
    const uint64_t least_room = fetch_bytes() + threads_bytes(least_batch_bytes(), 1) + least_batch_bytes();
    const uint64_t least_bytes = fixed_bytes_ + std::max(least_room, needs_.afterwards_bytes);
    require_memory(resources_, least_bytes, needs_.job);
    if (needs_.buffers_output)
      plan_.output_bytes = std::min(kMostOutputBytes, (resources_.memory - least_bytes) / kOutputShare);
    fixed_bytes_ += plan_.output_bytes;
    plan_.afterwards_bytes = resources_.memory - fixed_bytes_;
    if (resources_.memory - fixed_bytes_ >= std::max(96 * kMiB, 2 * least_room)) ++plan_.engine.fetchers;
    if (needs_.small_input || needs_.shares_batches || !plan_resident()) plan_shared_batch();
    return plan_;
  }

 private:
  [[nodiscard]] uint64_t size_of(IndexFile file) const { return index_[file]; }
  [[nodiscard]] uint64_t least_batch_bytes() const { return needs_.least_read_bytes + kLeastQueueBytes; }
  [[nodiscard]] uint64_t fetch_bytes() const {
    // Planning a scattered fetch lists the pages of a few tasks for each page of a window.
    return plan_.engine.fetchers * plan_.engine.window_bytes * page_cost_ + plan_.engine.window_bytes / 16;
  }
  [[nodiscard]] uint64_t read_bytes(uint64_t batch_bytes) const {
    return std::max(needs_.least_read_bytes,
                    std::min(needs_.most_read_bytes, batch_bytes / 100 * needs_.read_percent));
  }
  [[nodiscard]] uint64_t blocks(uint64_t read_bytes) const {
    return read_bytes / needs_.least_bytes_per_read / kBlockReads;
  }
  /// On average over the sets: one BWT or the other, twice, and two smaller files.
  [[nodiscard]] uint64_t windows() const {
    return divide_up(3 * size_of(IndexFile::kForwardBwt) + size_of(IndexFile::kKmers) / 2,
                     4 * plan_.engine.window_bytes) +
           1;
  }
  [[nodiscard]] uint64_t queues(uint64_t batch_bytes) const {
    return needs_.sets.by_window * windows() + needs_.sets.by_read * blocks(read_bytes(batch_bytes));
  }
  /// For each thread. Tasks that wait for a fetch have left their set.
  [[nodiscard]] uint64_t reserve_bytes() const {
    return (needs_.sets.by_window + needs_.sets.riders + needs_.sets.by_read + plan_.engine.fetchers) *
               ChunkQueues::kLeastBytes +
           kBlockReserveBytes;
  }
  /// For each thread. It covers the sets that are filled at once. The others' open chunks fit within the
  /// limit, unless that is tiny.
  [[nodiscard]] uint64_t cushion_bytes(uint64_t batch_bytes, unsigned threads) const {
    const uint64_t all = ChunkQueues::open_bytes(queues(batch_bytes));
    const uint64_t within_limit = (batch_bytes - read_bytes(batch_bytes)) / 2 / threads;
    return std::max(all / 5, all - std::min(all, within_limit + reserve_bytes() / 2));
  }
  [[nodiscard]] uint64_t threads_bytes(uint64_t batch_bytes, unsigned threads) const {
    return threads * (kThreadBytes + needs_.thread_bytes + (threads > 1 ? needs_.parallel_bytes : 0) +
                      FileView::kMemoryBytes + reserve_bytes() + cushion_bytes(batch_bytes, threads) +
                      ChunkQueues::bookkeeping_bytes(queues(batch_bytes) + needs_.sets.riders * windows()));
  }

  /// Each window takes a chunk in each set of queues, so a huge index needs larger ones.
  [[nodiscard]] uint64_t smallest_window() const {
    uint64_t bytes = plan_.fetch.mapped ? 2 * kMiB : 1 * kMiB;
    while (size_of(IndexFile::kForwardBwt) / bytes * kPageBytes > 2 * bytes) bytes *= 2;
    return bytes;
  }

  [[nodiscard]] uint64_t for_long_reads(unsigned engines) const {
    return needs_.expects_long_reads ? LongReadRoom::wanted_bytes(needs_.output_bytes_per_base, engines) : 0;
  }

  bool plan_resident() {
    uint64_t needed = fixed_bytes_;
    for (const IndexFile file : needs_.swept) needed += size_of(file) * page_cost_;
    const uint64_t reserve = reserve_bytes();
    const uint64_t per_thread = kThreadBytes + needs_.thread_bytes + needs_.parallel_bytes +
                                needs_.own_batch_bytes + needs_.least_read_bytes + kResidentQueueBytes +
                                reserve;
    needed += resources_.threads * per_thread;
    if (needed + for_long_reads(resources_.threads) > resources_.memory) return false;
    plan_.spare_bytes = resources_.memory - needed;
    for (const IndexFile file : needs_.swept) plan_.resident_bytes[static_cast<size_t>(file)] = size_of(file);
    plan_.resident = true;
    plan_.engines = resources_.threads;
    plan_.engine.queue_bytes = kResidentQueueBytes;
    plan_.engine.reserve_bytes = reserve;
    plan_.engine.cushion_bytes = 0;
    plan_.read_bytes = needs_.least_read_bytes;
    return true;
  }

  /// Threads and windows take memory from the batch, and a smaller batch means more sweeps for each read. So
  /// it tries each number of threads with each size of window.
  void plan_shared_batch() {
    uint64_t room = resources_.memory - fixed_bytes_;
    if (!needs_.small_input)
      room -= keep_resident(room - std::min(room, fetch_bytes() + 3 * for_long_reads(1) / 2));
    if (!needs_.small_input && resources_.threads > 1 && index_.file_bytes() > 0 &&
        plan_.fetch.caching == Caching::kBypass)
      disk_bytes_per_second_ = measure_disk(index_.bwt);
    EngineOptions best = plan_.engine;
    double least_seconds = std::numeric_limits<double>::infinity();
    // A run that stops at a long read is worse than one that is slower.
    plan_.engine.window_bytes = smallest_window();
    const uint64_t least_for_long_reads = std::min(for_long_reads(1) * 3 / 2, largest_batch(room, 1) / 4 * 3);
    for (uint64_t window_bytes = smallest_window(); window_bytes <= 4 * smallest_window();
         window_bytes *= 2) {
      plan_.engine.window_bytes = window_bytes;
      for (unsigned threads = 1; threads <= resources_.threads; ++threads) {
        const uint64_t batch_bytes = largest_batch(room, threads);
        if (batch_bytes == 0 || batch_bytes < least_for_long_reads ||
            seconds_per_read(batch_bytes, threads) >= least_seconds)
          continue;
        least_seconds = seconds_per_read(batch_bytes, threads);
        plan_.read_bytes = read_bytes(batch_bytes);
        best = plan_.engine;
        best.threads = threads;
        best.queue_bytes = batch_bytes - plan_.read_bytes;
        best.reserve_bytes = threads * reserve_bytes();
        best.cushion_bytes = threads * cushion_bytes(batch_bytes, threads);
      }
    }
    plan_.engine = best;
    plan_sweep_saving();
  }

  /// Sweeps that several batches share read about three times the index. Holding twice its size in results
  /// makes that a small part of the whole.
  void plan_sweep_saving() {
    constexpr IndexFile kBusiestInSharedSweeps = IndexFile::kForwardBwt;
    if (needs_.sweep_saving_bytes == 0 ||
        plan_.engine.queue_bytes < kLeastQueueBytes + 2 * needs_.sweep_saving_bytes ||
        plan_.resident_bytes[static_cast<size_t>(kBusiestInSharedSweeps)] == size_of(kBusiestInSharedSweeps))
      return;
    plan_.engine.queue_bytes -= needs_.sweep_saving_bytes;
    plan_.sweep_saving_bytes = needs_.sweep_saving_bytes;
    plan_.most_held_bytes = 2 * index_.file_bytes();
  }

  /// 0 if none fits.
  [[nodiscard]] uint64_t largest_batch(uint64_t room, unsigned threads) const {
    uint64_t bytes = least_batch_bytes();
    const auto fits = [&](uint64_t batch) {
      return fetch_bytes() + batch + threads_bytes(batch, threads) <= room;
    };
    if (!fits(bytes)) return 0;
    for (uint64_t step = kMostBatchBytes; step >= kPageBytes; step /= 2)
      if (bytes + step <= kMostBatchBytes && fits(bytes + step)) bytes += step;
    return bytes;
  }

  /// A rough model, which only has to rank plans. Reads with no true place take up to ten times the compute
  /// of others but far from ten times the bytes, and every real run has some.
  [[nodiscard]] double seconds_per_read(uint64_t batch_bytes, unsigned threads) const {
    constexpr double kComputeSeconds = 25e-6;
    constexpr double kBatchBytesPerRead = 200;
    constexpr double kSecondsPerWindow = 50e-6;
    double swept_bytes = 0;
    for (const IndexFile file : needs_.swept)
      swept_bytes += (file == needs_.swept.front() ? 10.0 : 1.5) *
                     static_cast<double>(size_of(file) - plan_.resident_bytes[static_cast<size_t>(file)]);
    const double batch_seconds =
        swept_bytes *
        (1 / disk_bytes_per_second_ + kSecondsPerWindow / static_cast<double>(plan_.engine.window_bytes));
    return kComputeSeconds / threads + batch_seconds * kBatchBytesPerRead / static_cast<double>(batch_bytes);
  }

  /// Returns the memory spent. A whole file is worth keeping when that leaves a batch of some size. Part
  /// of one is only worth what the batch cannot use. The busiest file has first claim. For mapping that is
  /// the text, or the forward BWT if there is no seed table.
  uint64_t keep_resident(uint64_t room) {
    const uint64_t for_threads =
        threads_bytes(std::clamp(room, least_batch_bytes(), std::max(least_batch_bytes(), kMostBatchBytes)),
                      resources_.threads);
    uint64_t spent = 0;
    for (const IndexFile file : needs_.swept) {
      const uint64_t left = room - std::min(room, spent + for_threads);
      const uint64_t cost = size_of(file) * page_cost_;
      const bool whole = left >= cost + std::max({cost / 2, 32 * kMiB, least_batch_bytes()});
      const uint64_t spare =
          (left - std::min(left, std::max(kMostBatchBytes, least_batch_bytes()))) / page_cost_;
      const uint64_t kept =
          whole ? size_of(file) : std::min(size_of(file), round_down(spare, 4 * smallest_window()));
      plan_.resident_bytes[static_cast<size_t>(file)] = kept;
      spent += kept * page_cost_;
      if (kept < size_of(file)) break;
    }
    return spent;
  }

  const IndexFootprint& index_;
  const JobNeeds& needs_;
  const Resources& resources_;
  uint64_t fixed_bytes_;
  const uint64_t page_cost_;
  MemoryPlan plan_;
  double disk_bytes_per_second_ = kCacheBytesPerSecond;
};

/// Mapping costs nearly nothing while the page cache can hold the index. Once it cannot, direct reads are the
/// faster, and they spare the cache a pointless churn.
FetchMode choose_fetch_mode(const IndexFootprint& index, const JobNeeds& needs, const Resources& resources) {
  uint64_t swept_bytes = 0;
  for (const IndexFile file : needs.swept) swept_bytes += index[file];
  const bool cache_helps = !resources.drop_cache && swept_bytes < available_memory() / 4 * 3;
  const auto can_map = [&] {
    if (swept_bytes == 0) return false;
    const File file = File::open(index.bwt);
    return MemoryMap::of_file(file, 0, kPageBytes, MemoryMap::Pages::kSmall).data() != nullptr;
  };
  const bool mapped =
      resources.io == IoMode::kMmap || (resources.io == IoMode::kAuto && cache_helps && can_map());
  // A mapping in small pages made reads from repeats three times slower than a copy in huge pages.
  const bool copies_resident = resources.io == IoMode::kAuto &&
                               !(mapped && !needs.small_input && maps_in_huge_pages(File::open(index.bwt)));
  return {mapped, cache_helps ? Caching::kCached : Caching::kBypass, copies_resident};
}

}  // namespace

void JobNeeds::set_sweeps(const SweepNeeds& needs) {
  constexpr double kFewLaps = 0.5;
  swept.clear();
  seldom_read.clear();
  for (size_t number = 0; number < kIndexFileCount; ++number) {
    if (needs.laps[number] == 0) continue;
    swept.push_back(static_cast<IndexFile>(number));
    if (needs.laps[number] < kFewLaps) seldom_read.push_back(swept.back());
  }
  std::ranges::stable_sort(swept, std::greater{}, [&](IndexFile file) { return needs.laps_of(file); });
  sets = needs.sets;
}

MemoryPlan plan_memory(const std::filesystem::path& index, const Manifest& manifest, const JobNeeds& needs,
                       const Resources& resources) {
  return plan_for_footprint(Index::footprint(index, manifest), needs, resources);
}

MemoryPlan plan_for_footprint(const IndexFootprint& index, const JobNeeds& needs,
                              const Resources& resources) {
  return BudgetDivider(index, needs, resources, choose_fetch_mode(index, needs, resources)).plan();
}

bool is_small_input(const std::filesystem::path& input, uint64_t effort, uint64_t index_bytes) {
  constexpr uint64_t kIndexBytesPerInputByte = 16'000;
  std::error_code not_a_plain_file;
  const uint64_t bytes = std::filesystem::file_size(input, not_a_plain_file) * effort;
  return !not_a_plain_file && bytes < index_bytes / kIndexBytesPerInputByte;
}

bool is_brief_run(std::span<const std::filesystem::path> inputs, uint64_t index_bytes) {
  constexpr uint64_t kIndexBytesPerInputByte = 4;
  uint64_t bytes = 0;
  for (const std::filesystem::path& input : inputs) {
    std::error_code not_a_plain_file;
    bytes += std::filesystem::file_size(input, not_a_plain_file);
    if (not_a_plain_file) return false;
  }
  return bytes < index_bytes / kIndexBytesPerInputByte;
}

std::filesystem::path default_scratch_dir(const std::filesystem::path& output,
                                          const std::filesystem::path& index) {
  if (!output.empty() && !PendingFile::is_written_in_place(output)) return output.parent_path();
  for (const std::filesystem::path& directory :
       {std::filesystem::is_regular_file(index) ? parent_of(index) : index / "..", std::filesystem::path("."),
        std::filesystem::path("/var/tmp")}) {
    try {
      (void)File::scratch(directory, Caching::kCached);
      return directory;
    } catch (const Error&) {  // A shared index often lies where its users cannot write.
    }
  }
  return std::filesystem::temp_directory_path();
}

std::unique_ptr<Index> open_index(const std::filesystem::path& index, const Manifest& manifest,
                                  FetchMode fetch, const Resources& resources) {
  if (resources.drop_cache)
    for (const std::string_view name : std::span(kIndexFileNames).first(manifest.shape.file_count()))
      drop_from_cache(holder_of(index, name));
  return std::make_unique<Index>(index, manifest, fetch);
}

void release_resident(Index& index) {
  for (size_t number = 0; number < index.shape().file_count(); ++number)
    index.keep_resident(static_cast<IndexFile>(number), 0);
}

void MemoryPlan::keep_resident(Index& index) const {
  for (size_t number = 0; number < index.shape().file_count(); ++number) {
    const auto file = static_cast<IndexFile>(number);
    index.keep_resident(file, resident_bytes[number], !(brief_run && is_seldom_read(file)));
  }
}

}  // namespace shrew
