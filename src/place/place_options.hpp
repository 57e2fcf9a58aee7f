#pragma once

#include <optional>

#include "align/hit.hpp"
#include "search/seed_layout.hpp"

namespace shrew {

/// As in BWA-MEM, a read is reported from this many net matches.
inline constexpr int kLeastMatches = 30;
/// Shorter reads match by chance, and come out unmapped unless PlaceOptions::least_match says otherwise.
inline constexpr uint32_t kShortestMappedRead = 20;

/// What becomes of the hits that a read has besides its primary. None of this changes the search.
struct ReportOptions {
  struct ListLimits {
    uint32_t without_alt = 5;
    uint32_t with_alt = 200;
  };

  bool five_prime_primary = false;      ///< Of a chimeric read's parts, and not the best.
  bool uncapped_supplementary = false;  ///< Their MAPQ may exceed the primary's.
  /// In place of XA, the competitors of a read outside a proper pair get records of their own.
  bool secondary_records = false;
  double secondary_share = 0.5;  ///< Of the score of the hit that they compete with.
  /// If either is given, XA follows BWA-MEM's rule to the letter.
  std::optional<ListLimits> list_limits;
  std::optional<double> list_share;
};

/// How hits are scored, and which of them are chosen.
struct PlaceOptions {
  Scoring scoring;
  int widest_band = kWideBand;  ///< For a read's best candidates. One of kBands.
  std::optional<int> least_score;
  /// BWA-MEM's shortest seed: no clipped alignment has fewer net matches, and no mapped read fewer bases.
  std::optional<uint32_t> least_match;

  bool pairs_up = true;                 ///< Otherwise each read is placed on its own, and no pair is proper.
  uint32_t most_rescues = 50;           ///< For each read and round.
  std::optional<int> unpaired_penalty;  ///< By default it follows from the library.

  ReportOptions report;

  [[nodiscard]] uint32_t shortest_seed() const { return least_match.value_or(kBwaSeed); }
  [[nodiscard]] uint32_t shortest_read() const {
    constexpr uint32_t kShortestEver = 15;  // The k-mer table of the largest index.
    return least_match ? std::max(*least_match, kShortestEver) : kShortestMappedRead;
  }
};

}  // namespace shrew
