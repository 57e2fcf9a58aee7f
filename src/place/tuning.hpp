// The values that weigh one hit against another. Each says where it comes from:
//   fitted    by the likelihood of right and wrong places of simulated reads, as docs/mapq.md describes;
//   compared  on the real libraries of docs/accuracy.md;
//   assumed   without a measurement of its own. tests/records fails if a change to it costs accuracy.

#pragma once

#include <array>

#include "search/seed_layout.hpp"

namespace shrew {

// Pairs

/// A hit beside its mate is reported from this many net matches. A weaker hit is no evidence. As in BWA-MEM.
inline constexpr int kLeastPairedMatches = kBwaSeed;
/// The places at which a mate may lie are worth about this many matches. Assumed.
inline constexpr int kInsertMatches = 8;
/// The chance that the mate lies beside a lesser part of a chimeric read. Assumed.
inline constexpr double kOtherPartPhred = 10;
/// Chance lets an alignment run on into an adapter by at most about this many bases. Assumed.
inline constexpr int kMostInAdapter = 8;
/// Reads with many differences, whose points are worth little, often have no true place at all. So however
/// few pairs are improper, being proper makes up for only so many matches. Compared with BWA-MEM's 17.
inline constexpr int kMostPairBonus = 15;
/// Copies of a repeat swap variants in any genome, so a small genome is no reason to break up a pair sooner.
/// Assumed: it is the size of a human genome.
inline constexpr double kLeastGenomePhred = 98;

// Rescue

/// Rescue is skipped where it could not come within this of the best choice. Assumed.
inline constexpr double kRescueMarginPhred = 45;
/// The hits of a read beside which its mate is looked for. Equally good places may be more. Assumed.
inline constexpr size_t kUsualRescuers = 10;
/// The same for a read whose hits are all too weak to report, as those of chance are. Assumed.
inline constexpr size_t kWeakRescuers = 3;

// MAPQ

/// What a base of a simple repeat is worth against an accident, beside any other base. Assumed: with it, only
/// a read that is all microsatellite says as much as the shortest seed.
inline constexpr double kPredictableShare = 0.15;
/// A simple repeat makes a hit doubtful, but only a competitor makes it a toss-up. Assumed.
inline constexpr double kMostOddsOfRepeatAccident = 0.125;
/// A hit of a whole read or fragment counts in full if a quarter of it is no simple repeat. Assumed.
inline constexpr double kLeastTellingShareIfWhole = 0.25 + 0.75 * kPredictableShare;
/// What a point is worth in a single read. Its best hit is often one that hides some of its errors, which a
/// mate keeps in check. Fitted.
inline constexpr double kShareIfSingle = 0.8;
/// The odds of an unseen competitor as good as the proof allows, by Repeats, when none has been seen. The
/// first lets a unique read reach 60, and the others are fitted.
inline constexpr std::array<double, 3> kTwinOdds = {5e-7, 3e-4, 0.02};
/// What those odds rise by with the root of the odds of the competitors that have been seen. A pair is harder
/// to miss. Fitted.
inline constexpr double kUnseenPerSeen = 0.15;
inline constexpr double kUnseenPairsPerSeen = 0.1;

/// With --fast, MAPQ is capped by the margin that the proof leaves, in mismatches. Fitted to the share of
/// wrong reads at each margin.
struct FastMapq {
  double without_margin;
  double least;
};
inline constexpr FastMapq kFastMapqAlone = {.without_margin = 21, .least = 3};
inline constexpr FastMapq kFastMapqInPair = {.without_margin = 53, .least = 20};
inline constexpr double kFastMapqPerMismatch = 8;

}  // namespace shrew
