#pragma once

#include <optional>

#include "align/scoring.hpp"
#include "genome/contig_comments.hpp"
#include "map/aln_options.hpp"
#include "map/insert_size.hpp"
#include "search/pruning_search.hpp"
#include "search/seed_layout.hpp"

namespace shrew {

/// Shorter reads match by chance, and come out unmapped unless MapOptions::least_match says otherwise.
inline constexpr uint32_t kShortestMappedRead = 20;

/// The same for a search from end to end.
inline constexpr uint32_t kShortestEndToEnd = 12;

/// What becomes of the hits that a read has besides its primary. None of this changes the search.
struct ReportOptions {
  struct ListLimits {
    uint32_t without_alt = 5;
    uint32_t with_alt = 200;
  };

  bool five_prime_primary = false;      ///< Of a chimeric read's parts, and not the best.
  bool uncapped_supplementary = false;  ///< Their MAPQ may exceed the primary's.
  bool soft_clip_supplementary = false;
  bool supplementary_as_secondary = false;
  /// In place of XA, the competitors of a read outside a proper pair get records of their own.
  bool secondary_records = false;
  double secondary_share = 0.5;  ///< Of the score of the hit that they compete with.
  /// If either is given, XA follows BWA-MEM's rule to the letter.
  std::optional<ListLimits> list_limits;
  std::optional<double> list_share;
  bool list_scores = false;                  ///< XB in place of XA.
  const ContigComments* comments = nullptr;  ///< For XR.
};

/// Everything that can change the records.
struct MapOptions {
  Scoring scoring;
  std::optional<int> least_score;
  /// BWA-MEM's shortest seed: no clipped alignment has fewer net matches, and no mapped read fewer bases.
  std::optional<uint32_t> least_match;

  std::optional<InsertModel> insert_model;  ///< Estimated if not given.
  bool pairs_up = true;                 ///< Otherwise each read is placed on its own, and no pair is proper.
  uint32_t most_rescues = 50;           ///< For each read and round.
  std::optional<int> unpaired_penalty;  ///< By default it follows from the library.

  /// Report every end-to-end alignment within `edits`, rather than the best under `scoring`.
  bool all = false;
  /// If given, the best end-to-end alignment within these limits is reported, and `scoring` has no effect.
  std::optional<AlnOptions> aln;
  /// Place only the reads whose best hit is proven and within `edits`, and give the others no record.
  bool filter = false;
  /// The most edits that the pruning search allows. By default that follows the read's length.
  std::optional<uint32_t> edits;
  /// See PruningOptions. By default there is a limit on branches, except with `all`.
  std::optional<uint32_t> max_partials;
  uint32_t text_switch = 8;
  Prunings prunings;
  std::optional<SchemeKind> scheme;  ///< For end-to-end searches. By default it follows the read.

  ReportOptions report;

  [[nodiscard]] bool is_end_to_end() const { return all || aln; }
  [[nodiscard]] uint32_t shortest_seed() const { return least_match.value_or(kBwaSeed); }
  [[nodiscard]] uint32_t shortest_read() const {
    if (is_end_to_end()) return kShortestEndToEnd;
    constexpr uint32_t kShortestEver = 15;  // The k-mer table of the largest index.
    return least_match ? std::max(*least_match, kShortestEver) : kShortestMappedRead;
  }
  [[nodiscard]] bool uses_insert_size() const { return pairs_up || most_rescues > 0; }
};

/// As in BWA-MEM, a read is reported from this many net matches.
inline constexpr int kLeastMatches = 30;

/// Li and Durbin's limit: fewer than this share of reads of this length hold more edits, at an error rate of
/// 2%.
[[nodiscard]] uint32_t edits_for(uint32_t read_length, double missing_share);
/// The same for their share of 4%.
[[nodiscard]] uint32_t default_edits(uint32_t read_length);

/// The edits that `options` allow a read of this length.
[[nodiscard]] inline uint32_t edit_limit(const MapOptions& options, uint32_t read_length) {
  return std::min(options.edits ? *options.edits : default_edits(read_length), read_length - 1);
}

}  // namespace shrew
