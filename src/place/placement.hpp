#pragma once

#include "align/hit.hpp"
#include "records/aligned.hpp"

namespace shrew {

/// A Hit that goes into the output.
struct Placement {
  Hit hit;
  Role role;
  uint8_t mapq = 0;
  bool proper = false;
  int32_t next_best = 0;  ///< XS.
};

}  // namespace shrew
