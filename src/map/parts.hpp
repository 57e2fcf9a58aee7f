#pragma once

#include "map/pairing.hpp"
#include "map/placement.hpp"

namespace shrew {

/// Adds what is reported of a read or pair that `pairing` has weighed under `model`. For each read, that is
/// its primary, the other parts of a chimeric read, and the primary's alternatives.
void add_placements(const Pairing& pairing, int mates, const PairModel& model,
                    std::vector<Placement>& placements);

}  // namespace shrew
