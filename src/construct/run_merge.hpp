#pragma once

#include <filesystem>
#include <span>

#include "construct/index_files.hpp"
#include "construct/progress.hpp"
#include "index/manifest.hpp"
#include "os/workers.hpp"

namespace shrew {

/// The most runs that one merge takes.
inline constexpr uint64_t kMaxRuns = UINT16_MAX;

/// The least memory in which merge_runs works.
[[nodiscard]] uint64_t least_merge_bytes(uint64_t runs, unsigned threads);

/// Merges each run into all that come before it in `runs`, and writes the result as the BWT, superblocks,
/// separators and SA samples of `direction`. All these merges share one pass, which goes by chunks of rows
/// that fit in memory, so no row is written twice.
void merge_runs(std::span<const std::filesystem::path> runs, Direction direction, const IndexFiles& parts,
                Manifest& manifest, uint64_t memory, const Workers& workers, Progress& progress);

}  // namespace shrew
