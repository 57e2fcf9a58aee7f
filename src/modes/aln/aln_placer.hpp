#pragma once

#include "modes/aln/aln_hit.hpp"
#include "modes/aln/aln_options.hpp"
#include "modes/common/desk.hpp"

namespace shrew {

/// Searches for the reads of a batch, pairs them, and adds their placements to `results`.
void place_as_aln(const BatchJob& job, const AlnOptions& options, Desk& desk, Results<AlnPlacement>& results);
/// What that needs beside `results`.
[[nodiscard]] SweepNeeds needs_to_place_as_aln();

}  // namespace shrew
