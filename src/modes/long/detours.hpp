// In a tandem repeat a read has anchors on many diagonals, and its errors lure a chain from one to another.
// That would make a long insertion and a long deletion where there is none, or break one gap into several.
// So wherever a chain jumps, aligning without those anchors is tried too, and the better score wins.

#pragma once

#include "modes/long/path_aligner.hpp"

namespace shrew {

/// The anchors of a chain that are worth following. There is at least one. `aligner` has been started.
[[nodiscard]] std::vector<Anchor> without_detours(std::span<const Anchor> chain, PathAligner& aligner);

}  // namespace shrew
