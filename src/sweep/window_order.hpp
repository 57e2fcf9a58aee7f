#pragma once

#include <cstdint>
#include <functional>
#include <vector>

namespace shrew {

/// Hears that a step at byte `from` of a file is followed by one at byte `to`, about `weight` times.
using MoveSink = std::function<void(uint64_t from, uint64_t to, double weight)>;
/// Describes how tasks travel through a file.
using Traffic = std::function<void(const MoveSink&)>;

/// An order of the windows in which most moves lead to a later one, so that one lap serves a task many times.
/// Without `traffic` it is that of the file. A move past the last window counts as one to the last.
[[nodiscard]] std::vector<uint32_t> order_windows(uint32_t windows, uint64_t window_bytes,
                                                  const Traffic& traffic);

}  // namespace shrew
