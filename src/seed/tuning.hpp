// The effort that one read may take. Each locus costs a look at the SA and a place in a sort, and each
// candidate an alignment, so every value here trades time against reads from repeats.
//
// None was fitted on its own. Together they give the accuracy in docs/accuracy.md, on simulated and real
// libraries, and the speed in docs/benchmarks.md. Measure a change with bench/accuracy.py, bench/libraries.py
// and bench/speed.py. tests/records fails if it costs accuracy.

#pragma once

#include "align/candidates.hpp"
#include "search/match_choice.hpp"

namespace shrew {

/// Scales the limits on loci. Tests lower it, so that a tiny genome is as hard as a large one.
struct Effort {
  uint32_t units = 8;
};

// The first round

/// For each unit of Effort. Samples are located in bulk, so a segment may be far more frequent than an
/// interval of the pruning search.
inline constexpr LocateLimits kSegmentLimits = {.per_seed = 32, .per_read = 48};
inline constexpr CandidatePicker::Rules kSegmentRules = {
    .vote_margin = 3, .most_picked = 64, .most_tied = UINT32_MAX, .proves = true, .fill_up_to = 8};
/// For a read that lies mostly in a large family of repeats: see search/fair_draw.hpp.
inline constexpr uint32_t kDrawnLoci = 6;
/// For each unit of Effort: in the second round, they are drawn from the seeds that have so many
/// occurrences.
inline constexpr uint64_t kLeastDrawnFrom = 4;

// The seed table. A syncmer's places are those of both strands.

/// For each unit of Effort: a syncmer with up to so many places is always followed.
inline constexpr uint64_t kFewPlaces = 8;
/// One with more is followed within kSegmentLimits, but only while a read has fewer followed than this.
inline constexpr int kEnoughFollowed = 4;
/// For each unit of Effort: the places of all the rare syncmers of a read, in the second round.
inline constexpr uint64_t kRareSyncmerPlaces = 384;

// The second round

/// For each unit of Effort: for each rare segment, and for all those of one strand.
inline constexpr LocateLimits kRareSegmentLimits = {.per_seed = 48, .per_read = 384};
/// Rare segments get so much less where they are only guesses.
inline constexpr uint64_t kEffortDivisorBeyondProof = 8;
/// Beyond this, the pruning search in a repeat runs into its limit on branches before it finds much.
inline constexpr int kUsualSearchEdits = 3;
inline constexpr uint32_t kDefaultMaxPartials = 200;
/// For all matches of one read's pruning search.
inline constexpr uint64_t kMostPartialRows = 128;
inline constexpr LocateLimits kShortSeedLimits = {.per_seed = 100, .per_read = 300};
inline constexpr CandidatePicker::Rules kShortSeedRules = {
    .vote_margin = 8, .most_picked = 64, .most_tied = 128, .proves = false};
/// Shared by the short seeds of a read that are too frequent as they are.
inline constexpr uint32_t kAdaptiveRows = 300;

// Which reads get it

/// The proof should reach this many mismatches beyond the best hit.
inline constexpr int kWantedMargin = 2;
/// A hit that has this many mismatches more than the chosen one changes nothing, even with a better mate.
inline constexpr int kUselessMargin = 6;
/// A clipped end of this many bases may belong elsewhere.
inline constexpr int kLeastOtherPart = 25;

// ALT contigs

/// Their chains are picked among themselves, and enough of them to fill XA.
inline constexpr CandidatePicker::Rules kAltRules = {
    .vote_margin = 3, .most_picked = 256, .most_tied = 1024, .proves = false};
/// A rare syncmer, or the matches of one pruning search, may have half as many loci there.
inline constexpr uint32_t kRareAltLoci = 2048;

}  // namespace shrew
