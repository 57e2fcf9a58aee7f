#pragma once

#include "place/pairing.hpp"
#include "place/placement.hpp"

namespace shrew {

/// Adds the competitors that the XA of `part` lists, the best first. It is one of `pairing`'s hits, and the
/// last of `placements`. Those on ALT contigs are listed too if `with_alts`.
void add_alternatives(const Pairing& pairing, int mate, const Hit& part, bool with_alts,
                      const Reference& reference, std::vector<Placement>& placements);

/// Adds the hits that compete with one of `parts` and score enough for a record of their own, the best first.
void add_secondaries(const Pairing& pairing, int mate, std::span<const Hit* const> parts,
                     std::vector<Placement>& placements);

}  // namespace shrew
