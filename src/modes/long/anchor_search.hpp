#pragma once

#include "batch/batch.hpp"
#include "batch/batch_job.hpp"
#include "index/sweep_needs.hpp"
#include "modes/long/anchor.hpp"
#include "sweep/by_read.hpp"

namespace shrew {

/// With `anchors`.
inline constexpr SweepNeeds kNeedsToFindAnchors = together({sweep_of(IndexFile::kSeeds), sets_by_read(2)});

/// Looks the syncmers of a batch's long reads up in one sweep of the seed table. A seed that is followed
/// gives an anchor for each of its places, so equal copies of a repeat get equal anchors.
void find_anchors(const BatchJob& job, const Batch& batch, ByBlock<ReadAnchor>& anchors);

}  // namespace shrew
