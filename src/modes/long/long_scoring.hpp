#pragma once

#include <algorithm>

#include "align/scoring.hpp"

namespace shrew {

/// A gap costs the smaller of two affine functions, so that a long one stays in one piece.
struct GapCost {
  int open;
  int extend;
  int long_open;
  int long_extend;

  /// With a second function that takes over from 20 bases on, at half the slope.
  [[nodiscard]] static constexpr GapCost from(int open, int extend) {
    constexpr int kBasesAtCrossing = 20;
    const int long_extend = std::max(1, extend / 2);
    return {open, extend, open + kBasesAtCrossing * (extend - long_extend), long_extend};
  }
  [[nodiscard]] constexpr int of(int bases) const {
    return std::min(open + extend * bases, long_open + long_extend * bases);
  }
};

/// The defaults are those of minimap2 for Nanopore reads, which suit any rate of errors.
struct LongScoring {
  /// A gap is one event however long it is. So where alignments are compared or cut, it counts with at most
  /// this many bases.
  static constexpr int kMostCountedGapBases = 200;

  int match = 2;
  int mismatch = 4;
  GapCost deletion = GapCost::from(4, 2);
  GapCost insertion = GapCost::from(4, 2);

  [[nodiscard]] static constexpr LongScoring from(const Scoring& scoring) {
    return {scoring.match, scoring.mismatch, GapCost::from(scoring.deletion_open, scoring.deletion_extend),
            GapCost::from(scoring.insertion_open, scoring.insertion_extend)};
  }

  /// For a read with so many errors that its true alignment hardly gains. Unrelated bases still lose.
  [[nodiscard]] LongScoring lenient() const {
    return {mismatch >= 2 * match ? match + (match + 1) / 2 : match, mismatch, deletion, insertion};
  }

  [[nodiscard]] int of_pair(Base read, Base text) const {
    return read == text ? match : (read | text) >= kBaseCount ? -Scoring::kAmbiguousPenalty : -mismatch;
  }
  /// An alignment is cut in two where its score falls by more than this. An extension gives up there
  /// too, so it can cross any one gap.
  [[nodiscard]] int most_drop() const {
    return std::max(deletion.of(kMostCountedGapBases), insertion.of(kMostCountedGapBases)) * 7 / 4;
  }
};

}  // namespace shrew
