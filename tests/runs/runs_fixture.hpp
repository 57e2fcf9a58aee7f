#pragma once

#include "fixture/tiny_genome.hpp"
#include "runs_build/build_runs.hpp"

namespace shrew::test {

/// Copies of an awkward genome that differ by a few edits, and one that is exact.
[[nodiscard]] Sequences haplotypes(Random& random, size_t length, int copies);

/// Builds `options.fmd` from `sequences`.
RunsBuildReport build(const Sequences& sequences, RunsBuildOptions options, unsigned threads = 1);
/// Keeps nothing resident, and has windows of one page.
[[nodiscard]] MemoryPlan plan_out_of_core(const IndexFootprint& index, const JobNeeds& needs,
                                          const Resources& resources);

/// The bytes of the three files. One that is missing has none.
[[nodiscard]] std::array<std::string, 3> files_of(const std::filesystem::path& fmd);

}  // namespace shrew::test
