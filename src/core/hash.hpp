#pragma once

#include "core/sizes.hpp"

namespace shrew {

/// Scrambles a number, one to one, so that every input bit affects every output bit (the SplitMix64 mix).
[[nodiscard]] constexpr uint64_t scramble(uint64_t value) {
  value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9;
  value = (value ^ value >> 27) * 0x94D049BB133111EB;
  return value ^ value >> 31;
}

}  // namespace shrew
