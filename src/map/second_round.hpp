#pragma once

#include "map/map_options.hpp"
#include "map/pairing.hpp"
#include "map/proof.hpp"

namespace shrew {

/// What the first round has shown of a read, apart from its Evidence.
struct FirstRound {
  uint32_t segments;  ///< 0 if the read is too short to map.
  Proof proof;
};

/// What more a read gets.
struct SecondRound {
  int8_t search_edits = -1;  ///< Of the pruning search, if that is wanted.
  uint8_t rare_segments = 0;
  uint8_t useless_loss = 0;  ///< An alignment that loses this much cannot matter. 0 if any can.
  bool beyond_proof : 1 =
      false;  ///< Its best hit is too poor to be proven, so rare segments are only guesses.
  bool short_seeds : 1 = false;
  /// The part of the read as sequenced that needs no short seeds, in 255ths of its length.
  std::array<uint8_t, 2> explained_share{};

  void set_explained(std::pair<int, int> bases, uint32_t length) {
    explained_share = {static_cast<uint8_t>(divide_up(bases.first * UINT8_MAX, length)),
                       static_cast<uint8_t>(bases.second * UINT8_MAX / length)};
  }
  [[nodiscard]] std::pair<uint32_t, uint32_t> explained(uint32_t length) const {
    return {explained_share[0] * length / UINT8_MAX, divide_up(explained_share[1] * length, UINT8_MAX)};
  }
  [[nodiscard]] bool searches_repeats() const { return search_edits >= 0 || rare_segments > 0; }
};

/// Frequent segments call for the pruning search and for rare segments, and broken ones for short seeds. A
/// read gets neither once nothing unseen could change its place or its MAPQ much. `pairing` has weighed the
/// same read or pair.
[[nodiscard]] std::array<SecondRound, 2> plan_second_round(std::span<const FirstRound> reads,
                                                           const Pairing& pairing, const ScoreBound& bound,
                                                           const MapOptions& options);

/// The filter's rule: no alignment beats the chosen hit, and it beats the unexamined ones by at least the
/// margin that its MAPQ claims.
[[nodiscard]] bool is_settled(const Pairing& pairing, int mate, Proof proof, const ScoreBound& bound);

}  // namespace shrew
