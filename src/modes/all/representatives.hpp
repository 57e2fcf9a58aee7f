#pragma once

#include <functional>

#include "modes/all/edit_hit.hpp"
#include "sweep/by_read.hpp"

namespace shrew {

/// Thins out one read's end-to-end alignments (start_finder.hpp), and visits those that are kept.
///
/// A start with x edits is left out if one that is kept lies within x bases and has no more edits. A start
/// that the verifier left out leads down to one with x edits in at most E - x bases. So every alignment is
/// represented within E bases.
void for_each_representative(ByRead<EditHit>::Block& starts, ReadId read,
                             const std::function<void(const EditHit&)>& visit);

}  // namespace shrew
