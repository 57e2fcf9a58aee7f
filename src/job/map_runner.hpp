#pragma once

#include "batch/memory_plan.hpp"
#include "batch/read_feed.hpp"
#include "core/observer.hpp"
#include "job/map_report.hpp"
#include "job/run_output.hpp"
#include "modes/common/mode.hpp"

namespace shrew {

/// What run_batches needs, to which the caller adds its reader and writers.
[[nodiscard]] JobNeeds mapping_needs(const Mode::Needs& mode);

/// Maps all reads of one shard of `source`, a batch at a time.
[[nodiscard]] MapReport run_batches(const Index& index, const MemoryPlan& plan, const Mode& mode,
                                    ReadStream& source, Shard shard, const RunOutput& output,
                                    Observer& observer);

}  // namespace shrew
