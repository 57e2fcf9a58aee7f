#pragma once

#include "runs/run_bwt.hpp"
#include "sweep/paged_writer.hpp"

namespace shrew {

/// The least memory in which write_samples works.
[[nodiscard]] uint64_t least_sampling_bytes(uint64_t strings);

/// Writes the .ssa of `bwt`, and returns the length of each string. `memory` is apart from the engine's.
std::vector<uint64_t> write_samples(Engine& engine, const RunBwt& bwt, const SsaHeader& header,
                                    uint64_t memory, PagedWriter& out,
                                    const std::function<void(uint64_t rows)>& on_progress);

}  // namespace shrew
