#pragma once

#include <span>

#include "core/sizes.hpp"

namespace shrew {

/// Sorts numbers on the CPU's vectors, which spares the mispredicted branches of a comparison sort.
void sort_keys(std::span<uint64_t> keys);

}  // namespace shrew
