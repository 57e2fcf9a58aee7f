// What the search proves about the alignments that it did not examine. There are two bounds, and neither
// makes the other needless: a deletion of five bases is five edits, but costs less than three mismatches.
//
// Both rest on segments: stretches of the read that do not overlap, and have at least kLeastSegmentSeed
// bases. They need not cover it. A segment is *followed* if all its exact occurrences were located. The
// FM-index can follow any stretch. The seed table can follow a syncmer, because whether a k-mer is one
// depends on its own bases alone, so the table has it wherever it occurs. A place that the table gives by
// mistake only adds a vote. Segments from different searches may overlap, so each search has a proof of its
// own, and the best counts.
//
// An alignment *breaks* a segment unless it matches all of it without a gap. An alignment counts as
// examined if one of its diagonals was aligned in a band that holds all its gaps, since the hit from there
// scores at least as much. An unexamined alignment therefore has gaps that exceed the band, or else breaks
// every followed segment except those that voted for a chain that was left out. Call that number b.
//
// The bound on edits. An edit breaks at most one segment, so an unexamined alignment of the whole read has at
// least b edits, or more than the band is wide. The pruning search raises this bound, but not b.
//
// The bound on score. The loss of an alignment is what it scores less than a perfect one. Each mismatch, gap
// or clip loses at least Scoring::break_loss() for each segment that it breaks, so b segments lose b times
// that. Chains and bands are made so wide that gaps which exceed them lose as much, up to kWideBand.
//
// The bound on edits gives a second bound on score, which matters where the pruning search has raised ZP.
// Extend a clipped alignment to the whole read, at no more than one edit for each clipped base. If it is
// unexamined, it then has at least k edits, where k is ZP + 1. So at least k of its bases are mismatched,
// deleted, inserted or clipped. A longer gap or clip never costs more per base than a shorter one, so k such
// bases are cheapest if they are all of one kind and in one run. The bound is the least loss of k mismatches,
// a deletion of k bases, an insertion of k, and a clip of k. With the default scores that is 5 for one edit,
// and 5 + k for more.
//
// No bound says anything of ALT contigs. Their loci are chained apart, and do not count against a limit.
//
// An N is an edit, and breaks a segment, but loses less. One in the read loses a match in any alignment, so
// it is taken off k, and its segment is left out of b. Alignments over Ns of the reference get bounds of
// their own. All k edits may be such Ns, and they may break as many segments as Ns lie close together
// anywhere.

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

/// Turns a Proof into points.
class ScoreBound {
 public:
  ScoreBound(const Scoring& scoring, const Reference& reference);

  /// The band that chains and alignments need for `proof` to hold.
  [[nodiscard]] int band_for(Proof proof) const;
  /// The least loss of an unexamined alignment that covers no N of the reference, going by its segments.
  [[nodiscard]] int least_loss(Proof proof, uint32_t ns_in_read) const;
  /// The same, going by its edits as well.
  [[nodiscard]] int least_loss_by_both(Proof proof, uint32_t ns_in_read) const;
  /// The same for one that may cover Ns.
  [[nodiscard]] int least_loss_over_ns(Proof proof, uint32_t ns_in_read, uint32_t read_length) const;

 private:
  static constexpr uint32_t kShortestSpan = 256;

  /// The least that so many mismatched, deleted, inserted or clipped bases lose.
  [[nodiscard]] int loss_of_edits(int edits) const;

  Scoring scoring_;
  int segment_loss_;
  /// The most segments that reference Ns can break cheaply, within kShortestSpan bases and each double of it.
  std::array<int, 7> broken_by_ns_{};
};

}  // namespace shrew
