#pragma once

#include <algorithm>

#include "core/read_set.hpp"

namespace shrew {

/// Affine scoring with a penalty for each clipped end. The defaults are those of BWA-MEM.
/// A gap of k bases costs open + k * extend. An ambiguous base is a mismatch.
struct Scoring {
  /// With these limits, a score fits the 18 bits that the vector kernel has for it.
  static constexpr int kMostMatch = 10;
  static constexpr int kMostPenalty = 1000;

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

  // A loss is what an alignment scores less than a perfect one.
  [[nodiscard]] int perfect(uint32_t length) const { return match * static_cast<int>(length); }
  [[nodiscard]] int mismatch_loss() const { return match + mismatch; }
  /// The least loss for each segment that an alignment breaks. One insertion can break two.
  [[nodiscard]] int broken_segment_loss() const {
    return std::min({mismatch_loss(), deletion_open + deletion_extend,
                     insertion_open / 2 + insertion_extend + match,
                     std::min(clip_5_prime, clip_3_prime) + match});
  }
  /// How far gaps can take an alignment from its diagonal while it loses less than `loss`.
  [[nodiscard]] int widest_gap_below(int loss) const {
    return std::max({0, (loss - 1 - deletion_open) / deletion_extend,
                     (loss - 1 - insertion_open) / (insertion_extend + match)});
  }
};

}  // namespace shrew
