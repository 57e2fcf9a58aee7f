#pragma once

#include "batch/memory_plan.hpp"
#include "construct/build_index.hpp"
#include "runs/fmd_format.hpp"

namespace shrew {

struct RunsBuildOptions {
  std::vector<std::filesystem::path> references;  ///< FASTA files, each read once. "-" is standard input.
  std::filesystem::path fmd;
  bool append = false;
  std::optional<uint32_t> sample_shift{};  ///< By default that of the index appended to, or else ropebwt3's.
  uint64_t block_symbols = 0;  ///< An upper bound on the size of a block. 0: the budget alone decides.
  Planner planner = plan_for_footprint;  ///< Only tests change it.
};

struct RunsBuildReport {
  FmdHeader header;
  uint64_t file_bytes = 0;  ///< Of all three.
  bool resumed = false;
  uint64_t blocks = 0;
  std::vector<StageTime> stages;
};

/// Builds NAME.fmd, NAME.fmd.ssa and NAME.fmd.len.gz within `resources`, as docs/pangenomes.md describes.
/// After a failure, the same call resumes from the checkpoint in NAME.fmd.partial. Throws Error.
RunsBuildReport build_runs(const RunsBuildOptions& options, const Resources& resources, Observer& observer);

}  // namespace shrew
