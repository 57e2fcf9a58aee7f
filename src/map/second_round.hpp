#pragma once

#include "map/map_options.hpp"
#include "map/pairing.hpp"

namespace shrew {

/// What the first round has shown of a read, apart from its hits.
struct FirstRound {
  uint32_t length;
  uint32_t segments;  ///< 0 if the read is too short to map.
  int proven;
  Repeats repeats;
};

/// What more a read gets.
struct SecondRound {
  int8_t search_edits = -1;  ///< Of the pruning search, if that is wanted.
  bool short_seeds = false;
};

/// Frequent segments call for the pruning search, and broken ones for short seeds. A read gets neither once
/// nothing unseen could change its place or its MAPQ much. `pairing` has weighed the same read or pair.
[[nodiscard]] std::array<SecondRound, 2> plan_second_round(std::span<const FirstRound> reads,
                                                           const Pairing& pairing, const MapOptions& options);

/// The filter's rule: the best hit beats every unseen alignment, by at least the margin that its MAPQ claims.
[[nodiscard]] bool is_settled(const Pairing& pairing, int mate);

}  // namespace shrew
