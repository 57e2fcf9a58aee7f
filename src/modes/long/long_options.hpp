#pragma once

#include <optional>

#include "modes/long/long_scoring.hpp"

namespace shrew {

struct LongOptions {
  LongScoring scoring{};
  std::optional<int> least_score{};  ///< It can only raise the default.
  bool five_prime_primary = false;   ///< Of a chimeric read's parts, and not the best.
  bool secondary_records = false;    ///< For the rivals that were aligned.
};

}  // namespace shrew
