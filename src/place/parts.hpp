#pragma once

#include "place/pairing.hpp"
#include "place/placement.hpp"

namespace shrew {

/// Adds what is reported of a read or pair that `pairing` has weighed under `model`. For each read, that is
/// its primary and then its other parts, each followed by its alternatives. Secondary hits come after all
/// those.
void add_placements(const Pairing& pairing, const PairModel& model, const Reference& reference,
                    std::vector<Placement>& placements);

}  // namespace shrew
