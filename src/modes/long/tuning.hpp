// The effort that one long read may take, and what its alignments must show. Every limit grows with the
// read's length at most, which bounds the time of a read from a satellite. The values are assumed, unless
// they name a source. Together they give the figures in docs/long-reads.md, which bench/long_reads.py
// measures.

#pragma once

#include <algorithm>

#include "core/sizes.hpp"

namespace shrew {

/// A single read with more bases is a long read. Up to here, the gaps of a Nanopore read fit one band.
inline constexpr uint32_t kLongestShortSingle = 800;

// Seeds

/// The syncmers of a longer read are thinned out to this many.
inline constexpr uint32_t kMostLongSeeds = 32'768;
inline constexpr uint32_t kLeastLongSeedSpacing = 5;
/// A seed with up to so many places is always followed.
inline constexpr uint64_t kRareSeedPlaces = 8;
/// Of the more frequent seeds in each stretch of this many bases, the rarest may be followed.
inline constexpr uint32_t kSeedStretch = 256;
/// If it has more places than this, that is only done where the read has few other seeds.
inline constexpr uint64_t kModestSeedPlaces = 64;
/// The places of all the frequent seeds that one read follows.
[[nodiscard]] constexpr uint64_t most_frequent_places(uint64_t length) {
  return std::clamp<uint64_t>(length / 2, 4096, 65'536);
}

// Chains

/// As in minimap2. It also bounds the bases between two anchors.
inline constexpr int64_t kLongestGap = 20'000;
/// Small gaps beside a long one may add so much to it.
inline constexpr int64_t kGapSlack = 500;
/// The earlier anchors that are tried for each one, besides the end of the best chain nearby.
inline constexpr size_t kAnchorsTried = 32;
/// Two seeds that hardly overlap.
inline constexpr int kLeastChainScore = 32;
/// The reference bases that one chain may span.
[[nodiscard]] constexpr int64_t longest_chain(int64_t length) { return length * 3 / 2 + 3 * kLongestGap; }

// Alignments

/// The net matches of an alignment that is reported, as in minimap2.
inline constexpr int kLeastLongMatches = 40;
/// A read whose alignments have this rate of errors, or that has none, gets a second try with lenient
/// scores. Early Nanopore reads need that.
inline constexpr double kMostUsualErrorRate = 0.12;
/// A chain for bases that already have an alignment is aligned too if it scores this share of that one's
/// chain.
inline constexpr double kRivalChainShare = 0.6;
inline constexpr int kMostAlignedRivals = 5;
/// All alignments of a read together cover it this many times at most.
inline constexpr uint64_t kMostTimesAligned = 8;
[[nodiscard]] constexpr size_t most_aligned_chains(uint64_t length) {
  return std::min<uint64_t>(16 + length / 500, 500);
}

// MAPQ

/// Errors cluster, and copies of a repeat swap variants. So a difference counts for this share of what the
/// read's rate of errors suggests.
inline constexpr double kLongPhredShare = 0.4;
/// The Phred score that an alignment is no accident, and hides no unseeded copy.
inline constexpr double kPhredPerNetMatch = 0.4;
inline constexpr double kPhredPerAnchor = 10;
/// The odds of each chain that was not aligned, although it scores this share of the chosen one's.
inline constexpr double kCloseChainShare = 0.9;
inline constexpr double kOddsOfCloseChain = 0.1;

}  // namespace shrew
