#pragma once

#include "core/observer.hpp"
#include "core/resources.hpp"
#include "job/map_request.hpp"

namespace shrew {

/// Runs `shrew map`, or `shrew filter` with --rest.
MapReport map_files(const MapRequest& request, const Resources& resources, Observer& observer);

}  // namespace shrew
