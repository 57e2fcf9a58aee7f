#pragma once

#include <array>

#include "core/bases.hpp"

namespace shrew {

inline constexpr int kMostEditBand = 31;

/// For each start from -band to +band, the fewest edits of an end-to-end alignment, or band + 1 for more.
using EditsByStart = std::array<uint8_t, 2 * kMostEditBand + 1>;

/// Finds the alignments with at most `band` edits that stay within `band` of the middle diagonal. `text` has
/// `band` more bases than `read` at each end. It follows diagonals a word at a time, as Landau and Vishkin
/// do, so the work grows with the edits and hardly with the length.
[[nodiscard]] EditsByStart edits_by_start(Bases read, Bases text, int band);

}  // namespace shrew
