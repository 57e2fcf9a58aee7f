#pragma once

#include "align/hit.hpp"

namespace shrew {

/// How many places a read has for `aln`.
struct HitCounts {
  uint32_t best = 0;  ///< X0.
  uint32_t next = 0;  ///< X1.
};

/// A hit that goes into the output.
struct Placement {
  enum class Role : uint8_t {
    kPrimary,
    kSupplementary,
    kAlternative,  ///< Listed in the XA of the primary or supplementary before it.
    kSecondary,    ///< A record of its own. These come last.
  };

  Hit hit;
  Role role;
  uint8_t mapq;
  bool proper;
  int32_t next_best;  ///< XS.
  HitCounts counts{};
  uint8_t mapq_alone = 0;  ///< SM.
};

}  // namespace shrew
