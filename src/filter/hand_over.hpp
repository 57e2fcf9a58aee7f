#pragma once

#include "filter/other_mapper.hpp"
#include "job/map_files.hpp"

namespace shrew {

/// Runs `shrew filter --then`. The two programs take turns, each with all threads: shrew first, while its
/// records and the unsettled reads wait in scratch files, and then the other. So their memory does not add
/// up, and the other's records can be put in their places in the input order.
MapReport filter_and_hand_over(const MapRequest& request, const OtherMapper& other,
                               const Resources& resources, Observer& observer);

}  // namespace shrew
