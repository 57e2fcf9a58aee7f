#pragma once

#include <algorithm>

#include "core/read_set.hpp"

namespace shrew {

/// Affine scoring with a penalty for each clipped end. The defaults are those of BWA-MEM.
/// A gap of k bases costs open + k * extend. An alignment starts and ends with an aligned base, never a gap.
struct Scoring {
  /// The vector kernel relies on these limits to stay within its lanes.
  static constexpr int kMostMatch = 10;
  static constexpr int kMostPenalty = 1000;
  /// What an N costs, in the read or the reference, whatever it faces. It is no evidence against a place.
  static constexpr int kAmbiguousPenalty = 1;

  int match = 1;
  int mismatch = 4;
  int deletion_open = 6;
  int deletion_extend = 1;
  int insertion_open = 6;
  int insertion_extend = 1;
  int clip_5_prime = 5;
  int clip_3_prime = 5;

  [[nodiscard]] int left_clip(Strand strand) const {
    return strand == kForwardStrand ? clip_5_prime : clip_3_prime;
  }
  [[nodiscard]] int right_clip(Strand strand) const {
    return strand == kForwardStrand ? clip_3_prime : clip_5_prime;
  }

  /// The penalty for two bases that differ.
  [[nodiscard]] int penalty(Base read, Base text) const {
    return (read | text) >= kBaseCount ? kAmbiguousPenalty : mismatch;
  }

  // A loss is what an alignment scores less than a perfect one.
  [[nodiscard]] int perfect(uint32_t length) const { return match * static_cast<int>(length); }
  [[nodiscard]] int mismatch_loss() const { return match + mismatch; }
  /// Of disjoint stretches of a read with at least `bases` each, an alignment loses this much for every one
  /// that it does not match exactly, Ns aside.
  [[nodiscard]] int break_loss(uint32_t bases) const {
    return std::min({mismatch_loss(), deletion_open + deletion_extend,
                     insertion_open / 2 + insertion_extend + match,  // Two bases can break two stretches.
                     std::min(clip_5_prime, clip_3_prime) + match,
                     perfect(bases)});  // For each that a long clip or insertion swallows.
  }
  /// How far gaps can take an alignment from its diagonal while it loses less than `loss`.
  [[nodiscard]] int widest_gap_below(int loss) const {
    return std::max({0, (loss - 1 - deletion_open) / deletion_extend,
                     (loss - 1 - insertion_open) / (insertion_extend + match)});
  }
};

}  // namespace shrew
