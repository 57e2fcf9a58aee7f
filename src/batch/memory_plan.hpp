#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "core/read_set.hpp"
#include "core/resources.hpp"
#include "index/index.hpp"
#include "sweep/engine.hpp"

namespace shrew {

/// What a job that sweeps an index needs, apart from the engine and the index.
struct JobNeeds {
  std::string_view job;                  ///< Completes "too small to ...".
  std::vector<IndexFile> swept;          ///< The one that is swept most often first.
  std::optional<IndexFile> seldom_read;  ///< One of those that is not worth copying into huge pages.
  uint64_t fixed_bytes = 0;
  uint64_t thread_bytes = 0;
  uint64_t parallel_bytes = 0;    ///< What more each thread needs if there are several.
  uint64_t least_read_bytes = 0;  ///< For the reads of a batch, and all else that grows with their number.
  uint64_t most_read_bytes = UINT64_MAX;
  uint64_t own_batch_bytes = 0;  ///< What more a thread needs to run batches of its own.
  uint64_t backlog_bytes = 0;    ///< What it needs to put stragglers off, if it can.
  uint64_t afterwards_bytes =
      0;                        ///< What it needs later, in place of the threads, the batch and the windows.
  bool buffers_output = false;  ///< It has a use for MemoryPlan::output_bytes.
  uint64_t read_percent = 27;   ///< Of a larger batch. Their tasks take the rest.
  uint64_t least_bytes_per_read = ReadSet::kUsualBytesPerRead;  ///< Of those bytes.
  uint64_t sets_by_window = 4;                                  ///< The most Sweeps that are in use at once.
  uint64_t riders = 0;          ///< How many more ride along with them. They have no claim to open chunks.
  uint64_t sets_by_read = 4;    ///< The most ByRead or ByBlock that are in use at once.
  bool shares_batches = false;  ///< All threads run one batch even if the index is resident.
  bool small_input = false;     ///< So few reads that loading the index would take longer than they do.
};

/// How a budget is spent.
///
/// If the index fits, it is resident, and each thread runs small batches of its own that stay in its cache.
/// If not, all threads share one batch, which is as large as can be: the more reads are in flight, the more
/// each fetched byte serves.
struct MemoryPlan {
  FetchMode fetch;
  std::array<uint64_t, kIndexFileCount> resident_bytes{};
  std::optional<IndexFile> seldom_read;
  bool resident = false;
  unsigned engines = 1;
  EngineOptions engine;
  uint64_t read_bytes = 0;  ///< For each engine: see JobNeeds::least_read_bytes.
  uint64_t output_bytes = 0;
  uint64_t afterwards_bytes = 0;  ///< At least that of JobNeeds.
  uint64_t most_held_bytes = 0;   ///< Of results that may wait in scratch for stragglers.

  [[nodiscard]] unsigned threads() const { return engines * engine.threads; }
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

/// Beside the output, since /tmp is often memory. For a stream, beside the index or else wherever there is
/// room.
[[nodiscard]] std::filesystem::path default_scratch_dir(const std::filesystem::path& output,
                                                        const std::filesystem::path& index);

[[nodiscard]] std::unique_ptr<Index> open_index(const std::filesystem::path& index, const Manifest& manifest,
                                                FetchMode fetch, const Resources& resources);

}  // namespace shrew
