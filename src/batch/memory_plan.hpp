#pragma once

#include <filesystem>
#include <memory>
#include <string_view>
#include <vector>

#include "core/read_set.hpp"
#include "core/resources.hpp"
#include "index/index.hpp"
#include "index/sweep_needs.hpp"
#include "sweep/engine.hpp"

namespace shrew {

/// What a job that sweeps an index needs, apart from the engine and the index.
struct JobNeeds {
  std::string_view job;          ///< Completes "too small to ...".
  std::vector<IndexFile> swept;  ///< The one that is swept most often first.
  /// Those of them that are not worth loading ahead. A brief run does not copy them into huge pages either.
  std::vector<IndexFile> seldom_read;
  QueueSets sets = {.by_window = 4, .by_read = 4};
  uint64_t fixed_bytes = 0;
  uint64_t thread_bytes = 0;
  uint64_t parallel_bytes = 0;    ///< What more each thread needs if there are several.
  uint64_t least_read_bytes = 0;  ///< For the reads of a batch, and all else that grows with their number.
  uint64_t most_read_bytes = UINT64_MAX;
  uint64_t own_batch_bytes = 0;  ///< What more a thread needs to run batches of its own.
  /// With this much more it could make fewer sweeps. It gets that if the queues can spare it.
  uint64_t sweep_saving_bytes = 0;
  /// What it needs later, in place of the threads, the batch and the windows.
  uint64_t afterwards_bytes = 0;
  bool buffers_output = false;  ///< It has a use for MemoryPlan::output_bytes.
  uint64_t read_percent = 27;   ///< Of a larger batch. Their tasks take the rest.
  uint64_t least_bytes_per_read = ReadSet::kUsualBytesPerRead;  ///< Of those bytes.
  bool shares_batches = false;      ///< All threads run one batch even if the index is resident.
  bool small_input = false;         ///< So few reads that loading the index would take longer than they do.
  bool brief_run = false;           ///< Huge pages for `seldom_read` would cost more time than they save.
  bool expects_long_reads = false;  ///< The plan then leaves as much room for them as it can.
  uint64_t output_bytes_per_base = 0;  ///< What the output keeps for each base of the longest read.

  void expect_long_reads() {
    expects_long_reads = true;
    read_percent = 20;  // Their bases wait in scratch.
  }
  /// Sets `swept`, `seldom_read` and `sets`.
  void set_sweeps(const SweepNeeds& needs);
};

/// How a budget is spent.
///
/// If the index fits, it is resident, and each thread runs small batches of its own that stay in its cache.
/// If not, all threads share one batch, which is as large as can be: the more reads are in flight, the more
/// each fetched byte serves.
struct MemoryPlan {
  FetchMode fetch;
  std::array<uint64_t, kIndexFileCount> resident_bytes{};
  std::vector<IndexFile> seldom_read;
  bool brief_run = false;
  bool resident = false;
  unsigned engines = 1;
  EngineOptions engine;
  uint64_t read_bytes = 0;  ///< For each engine: see JobNeeds::least_read_bytes.
  uint64_t output_bytes = 0;
  uint64_t afterwards_bytes = 0;       ///< At least that of JobNeeds.
  uint64_t sweep_saving_bytes = 0;     ///< That of JobNeeds, or 0.
  uint64_t most_held_bytes = 0;        ///< Of results that may wait in scratch, if that saves sweeps.
  uint64_t spare_bytes = 0;            ///< Of the budget, for long reads: see LongReadRoom.
  uint64_t output_bytes_per_base = 0;  ///< That of JobNeeds.

  [[nodiscard]] unsigned threads() const { return engines * engine.threads; }
  [[nodiscard]] bool is_seldom_read(IndexFile file) const {
    return std::ranges::count(seldom_read, file) > 0;
  }
  void keep_resident(Index& index) const;
};

/// Throws an Error that names the smallest budget if `resources` are too few.
[[nodiscard]] MemoryPlan plan_memory(const std::filesystem::path& index, const Manifest& manifest,
                                     const JobNeeds& needs, const Resources& resources);
[[nodiscard]] MemoryPlan plan_for_footprint(const IndexFootprint& index, const JobNeeds& needs,
                                            const Resources& resources);
/// That function, or in tests another.
using Planner = std::function<MemoryPlan(const IndexFootprint&, const JobNeeds&, const Resources&)>;

/// Whether an input is so small that fetching pages one by one beats loading the index. Each of its bytes
/// takes `effort` times the work of a byte of single reads to map.
[[nodiscard]] bool is_small_input(const std::filesystem::path& input, uint64_t effort, uint64_t index_bytes);
/// See JobNeeds::brief_run. A stream may be of any length, so it does not count as brief.
[[nodiscard]] bool is_brief_run(std::span<const std::filesystem::path> inputs, uint64_t index_bytes);

/// Beside the output, since /tmp is often memory. For a stream, beside the index or else wherever there is
/// room.
[[nodiscard]] std::filesystem::path default_scratch_dir(const std::filesystem::path& output,
                                                        const std::filesystem::path& index);

[[nodiscard]] std::unique_ptr<Index> open_index(const std::filesystem::path& index, const Manifest& manifest,
                                                FetchMode fetch, const Resources& resources);
/// Gives back the memory of whatever was resident.
void release_resident(Index& index);

}  // namespace shrew
