#pragma once

#include <optional>

#include "align/scoring.hpp"
#include "core/bases.hpp"
#include "core/gap_rules.hpp"
#include "inserts/insert_size.hpp"
#include "modes/common/edit_limit.hpp"
#include "search/search_schemes.hpp"

namespace shrew {

/// The limits of `shrew aln`. The defaults are those of `bwa aln` and `bwa samse`.
struct AlnOptions {
  static constexpr uint32_t kMostListed = 2000;

  GapRules gaps;
  SeedRule seed;
  std::optional<uint32_t> most_differences;
  /// If that is not given: the share of reads that may exceed it, at an error rate of 2%.
  double missing_share = kUsualMissingShare;
  bool all_strata = false;   ///< Rather than one beyond the best.
  uint32_t most_listed = 3;  ///< In XA. A read with more has none.
  SchemeKind scheme = SchemeKind::kUneven;
  std::optional<InsertModel> insert_model;  ///< Estimated if not given.
  bool rescues = true;                      ///< A read is looked for beside its mate.
  /// If this is more than `most_listed`, it holds for two mapped reads that are no proper pair.
  uint32_t most_listed_if_discordant = 0;
  int64_t longest_until_estimated = InsertModel().longest;  ///< Of a proper pair.

  [[nodiscard]] uint32_t most_listed_ever() const { return std::max(most_listed, most_listed_if_discordant); }
  /// All that the limits allow a read of this length, as far as the search reaches.
  [[nodiscard]] Stratum widest_stratum(uint32_t read_length) const;
  /// What a read may have beside its mate, where there is little room for chance.
  [[nodiscard]] Stratum rescue_stratum(uint32_t read_length) const;
  /// The rules for gaps in either space. Colours have one base fewer, which must not end in a gap.
  [[nodiscard]] GapRules gaps_in(Space space) const;
  /// The first colour of a read is dropped, but still counts towards the length of its seed.
  [[nodiscard]] SeedRule seed_in(Space space) const {
    return {seed.length - (space == Space::kColors && seed.length > 0 ? 1 : 0), seed.most_differences};
  }
  /// Beside its mate a read may have one gap more, if it may have any.
  [[nodiscard]] GapRules rescue_gaps_in(Space space) const;
  /// For a local alignment beside the mate. They are those of `bwa sampe`.
  [[nodiscard]] Scoring clipping_scores() const;
};

}  // namespace shrew
