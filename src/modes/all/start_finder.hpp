#pragma once

#include "modes/all/all_mode.hpp"
#include "modes/all/edit_hit.hpp"

namespace shrew {

/// Finds the starts of each read's end-to-end alignments within its edit limit, except those that lose an
/// edit by starting one base further on or back. Sets the verdicts of `results`.
[[nodiscard]] std::unique_ptr<ByRead<EditHit>> find_starts(const BatchJob& job, const AllOptions& options,
                                                           Results<EditPlacement>& results);
/// What that needs, with the starts that it returns.
[[nodiscard]] SweepNeeds needs_to_find_starts(bool with_alts);

/// Is called concurrently, and may get a start more than once.
using StartSink = std::function<void(ThreadId, const EditHit&)>;
/// The same, but it goes only one edit beyond a read's fewest, unless more come cheaply. Each verdict says up
/// to how many edits the starts are complete.
void find_best_starts(const BatchJob& job, const SearchOptions& options, Results<EditPlacement>& results,
                      const StartSink& sink);
[[nodiscard]] SweepNeeds needs_to_find_best_starts(bool with_alts);

}  // namespace shrew
