#pragma once

#include "os/mapped_array.hpp"

namespace shrew {

/// The suffix array of fewer than 2^31 bytes.
[[nodiscard]] MappedArray<int32_t> sort_suffixes(std::span<const uint8_t> codes);

}  // namespace shrew
