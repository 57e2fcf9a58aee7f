#pragma once

#include "batch/memory_plan.hpp"
#include "batch/read_feed.hpp"
#include "core/observer.hpp"
#include "map/map_options.hpp"
#include "map/map_report.hpp"
#include "map/run_output.hpp"

namespace shrew {

/// What run_batches needs, to which the caller adds its reader and writers.
[[nodiscard]] JobNeeds mapping_needs(bool with_alts = false);

/// Maps all reads of one shard of `source`, a batch at a time.
[[nodiscard]] MapReport run_batches(const Index& index, const MemoryPlan& plan, const MapOptions& options,
                                    ReadStream& source, Shard shard, const RunOutput& output,
                                    Observer& observer);

}  // namespace shrew
