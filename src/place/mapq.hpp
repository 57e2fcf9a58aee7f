// MAPQ is the odds against a hit, on the Phred scale. It can be wrong in three ways, whose odds add up: a
// competitor that was seen is right, one that was not seen is, or the hit is an accident. Each part of a
// chimeric read is weighed against the hits for its own bases. docs/mapq.md derives the terms.

#pragma once

#include "place/pairing.hpp"

namespace shrew {

/// `hit` is any of the read's.
[[nodiscard]] uint8_t mapq_of(const Pairing& pairing, int mate, const Hit& hit);

/// The MAPQ that the proof alone allows the chosen hit: as if there were an unseen alignment at the bound.
[[nodiscard]] uint8_t proven_mapq(const Pairing& pairing, int mate);
/// The proven margin, in points, from which it allows `mapq`.
[[nodiscard]] int margin_for(const Pairing& pairing, uint8_t mapq);
/// What the unexamined alignments of the bases of `hit` score less than it, as far as the proof suggests.
[[nodiscard]] double margin_of_part(const Pairing& pairing, int mate, const Hit& hit);

}  // namespace shrew
