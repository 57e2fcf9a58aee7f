#pragma once

#include <filesystem>
#include <functional>
#include <vector>

#include "blocksort/progress.hpp"
#include "construct/index_files.hpp"
#include "core/observer.hpp"
#include "core/resources.hpp"
#include "index/manifest.hpp"

namespace shrew {

struct BuildOptions {
  std::vector<std::filesystem::path> references;  ///< FASTA files, each read once. "-" is standard input.
  std::filesystem::path index;
  uint32_t sa_step = kDefaultSaStep;  ///< When appending, the default stands for the index's own step.
  bool append = false;                ///< Add the references to the index that is there.
  bool keep_existing = false;  ///< If a complete index is there once the lock is held, return that one.
  Space space = Space::kBases;
  uint64_t block_rows = 0;  ///< An upper bound on the size of a block. 0: the budget alone decides.
  /// If it is set, it takes the finished files, and `index` only names the folder of the build.
  std::function<void(const IndexFiles&, const Manifest&)> publish{};
};

struct BuildReport {
  Manifest manifest;
  bool kept_existing = false;       ///< Nothing was built, and the fields below are empty.
  bool resumed = false;             ///< Checkpoints of an earlier attempt were used.
  uint64_t blocks = 0;              ///< Sorted by this call, in both directions together.
  uint64_t peak_scratch_bytes = 0;  ///< Disk space beyond the files of the index, checkpoints included.
  uint64_t bytes_written = 0;       ///< The index included.
  std::vector<StageTime> stages;    ///< Wall time, in order.
};

/// Builds an index within `resources`, as docs/indexing.md describes. Its files depend on the sequences and
/// `sa_step` alone. It appears under its name, or replaces the index there, only once it is complete.
/// After a failure, the same call resumes from the checkpoints in INDEX.partial. Throws Error.
BuildReport build_index(const BuildOptions& options, const Resources& resources, Observer& observer);

}  // namespace shrew
