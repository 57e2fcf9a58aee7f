#pragma once

#include "runs/run_bwt.hpp"

namespace shrew {

/// The least memory in which write_samples works.
[[nodiscard]] uint64_t least_sampling_bytes(const FmdHeader& header);

/// Writes the .ssa of `bwt`, and returns the length of each string. `memory` is apart from the engine's.
std::vector<uint64_t> write_samples(Engine& engine, const RunBwt& bwt, const SsaHeader& header,
                                    uint64_t memory, const std::filesystem::path& path,
                                    const std::function<void(uint64_t rows)>& on_progress);

}  // namespace shrew
