#pragma once

#include <optional>

#include "align/scoring.hpp"
#include "map/insert_size.hpp"
#include "search/pruning_search.hpp"

namespace shrew {

/// Shorter reads match by chance, and come out unmapped.
inline constexpr uint32_t kShortestMappedRead = 20;

/// Everything that can change the records.
struct MapOptions {
  Scoring scoring;
  std::optional<int> least_score;
  std::optional<InsertModel> insert_model;  ///< Estimated if not given.

  /// Report every end-to-end alignment within `edits`, rather than the best under `scoring`.
  bool all = false;
  /// Place only the reads whose best hit is proven and within `edits`, and give the others no record.
  bool filter = false;
  /// The most edits that the pruning search allows. By default that follows the read's length.
  std::optional<uint32_t> edits;
  /// See PruningOptions. By default there is a limit on branches, except with `all`.
  std::optional<uint32_t> max_partials;
  uint32_t text_switch = 8;
  Prunings prunings;

  bool soft_clip_supplementary = false;
  bool supplementary_as_secondary = false;
};

/// As in BWA-MEM, a read is reported from this many net matches.
inline constexpr int kLeastMatches = 30;

/// Li and Durbin's limit: fewer than 4% of reads of this length hold more edits, at an error rate of 2%.
[[nodiscard]] uint32_t default_edits(uint32_t read_length);

/// The edits that `options` allow a read of this length.
[[nodiscard]] inline uint32_t edit_limit(const MapOptions& options, uint32_t read_length) {
  return std::min(options.edits ? *options.edits : default_edits(read_length), read_length - 1);
}

}  // namespace shrew
