// What the search proves about the alignments that it did not examine. There are two bounds, and neither
// follows from the other: a deletion of five bases is five edits, but costs less than three mismatches.
//
// Both rest on segments, which do not overlap. A segment is *followed* if all its exact occurrences were
// located. An alignment *breaks* a segment unless it matches all of it without a gap. An alignment counts as
// examined if one of its diagonals was aligned in a band that holds all its gaps, since the hit from there
// scores at least as much. An unexamined alignment therefore has gaps that exceed the band, or else breaks
// every followed segment except those that voted for a chain that was left out. Call that number b.
//
// The bound on edits. An edit breaks at most one segment, so an unexamined alignment of the whole read has at
// least b edits, or more than the band is wide. The pruning search raises this bound, but not b.
//
// The bound on score. The loss of an alignment is what it scores less than a perfect one. Each mismatch, gap
// or clip loses at least segment_loss() for each segment that it breaks, so b segments lose b times that.
// Chains and bands are made so wide that gaps which exceed them lose as much, up to kWideBand.
//
// Neither bound says anything of ALT contigs. Their loci are chained apart, and do not count against a limit.
//
// An N breaks a segment for less. One in the read loses a match in any alignment, and its segment is left out
// of b. Those in the reference cannot be located, so the bound allows for as many as lie close together
// anywhere. The bound on edits does not cover alignments over them.

#pragma once

#include "align/hit.hpp"

namespace shrew {

/// Holds for every alignment of one read that was not examined.
struct Proof {
  int8_t edits = -1;   ///< It has more edits than this, or gaps that exceed the band.
  uint8_t broken = 0;  ///< It breaks this many segments in which the read has no N.

  /// So many segments were followed on each strand, and so many of those hold no N.
  [[nodiscard]] static Proof of_segments(int followed, int without_n) {
    return {of_edits(followed - 1).edits, static_cast<uint8_t>(without_n)};
  }
  [[nodiscard]] static Proof of_edits(int edits) { return {static_cast<int8_t>(edits), 0}; }

  /// Allows for a chain with so many votes that was not aligned.
  void leave_out(int votes) {
    *this = {static_cast<int8_t>(std::max(-1, edits - votes)),
             static_cast<uint8_t>(std::max(0, broken - votes))};
  }
  /// ZP. Its candidates are aligned in at least kNarrowBand.
  [[nodiscard]] int8_t claimed_edits() const { return std::min<int8_t>(edits, kNarrowBand); }
  /// Adds what another search has proven.
  void strengthen(Proof other) { *this = {std::max(edits, other.edits), std::max(broken, other.broken)}; }
};

/// Turns Proof::broken into points.
class ScoreBound {
 public:
  ScoreBound(const Scoring& scoring, const Reference& reference);

  [[nodiscard]] int segment_loss() const { return segment_loss_; }
  /// The band that chains and alignments need for `proof` to hold.
  [[nodiscard]] int band_for(Proof proof) const;
  /// The least loss of an unexamined alignment that covers no N of the reference.
  [[nodiscard]] int least_loss(Proof proof, uint32_t ns_in_read) const;
  /// How much less than that one that covers some may lose.
  [[nodiscard]] int allowance_for_ns(Proof proof, uint32_t read_length) const;

 private:
  static constexpr uint32_t kShortestSpan = 256;

  Scoring scoring_;
  int segment_loss_;
  /// The most segments that reference Ns can break cheaply, within kShortestSpan bases and each double of it.
  std::array<int, 7> broken_by_ns_{};
};

}  // namespace shrew
