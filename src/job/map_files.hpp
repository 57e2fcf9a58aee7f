#pragma once

#include "core/observer.hpp"
#include "core/resources.hpp"
#include "job/map_request.hpp"

namespace shrew {

/// Maps with any mode, from files to files. Only `shrew filter --then` has a run of its own.
MapReport map_files(const MapRequest& request, const Resources& resources, Observer& observer);

}  // namespace shrew
