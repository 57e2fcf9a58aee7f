#pragma once

#include <functional>

#include "index/index.hpp"

namespace shrew {

/// What check_by_walking needs beside the engine.
inline constexpr uint64_t kWalkCheckBytes = 1 * kMiB;

/// Walks LF from each ISA sample to the next, and compares the bases on the way with the packed reference,
/// the row reached with the ISA, and the samples passed with the SA. Throws an Error at a difference.
void check_by_walking(Engine& engine, const Index& index, Direction direction,
                      const std::function<void(double fraction)>& on_progress);

}  // namespace shrew
