#include "modes/aln/aln_options.hpp"

namespace shrew {

Stratum AlnOptions::widest_stratum(uint32_t read_length) const {
  const uint32_t wanted =
      most_differences ? *most_differences : std::max(1U, edits_for(read_length, missing_share));
  const uint32_t most_edits = std::min(kMaxEdits, read_length - 1);
  return {UINT16_MAX,
          static_cast<uint8_t>(std::min(wanted, most_edits - std::min(most_edits, gaps.most_extensions)))};
}

Stratum AlnOptions::rescue_stratum(uint32_t read_length) const {
  constexpr uint32_t kBasesPerDifference = 5;
  return {UINT16_MAX, std::max<uint8_t>(widest_stratum(read_length).most_differences,
                                        std::min(read_length / kBasesPerDifference, kMaxEdits))};
}

GapRules AlnOptions::gaps_in(Space space) const {
  GapRules rules = gaps;
  rules.least_end_distance = space == Space::kColors ? 2 : 1;
  return rules;
}

GapRules AlnOptions::rescue_gaps_in(Space space) const {
  GapRules rules = gaps_in(space);
  if (rules.most_gaps > 0) rules.most_gaps = std::min(rules.most_gaps + 1, GapRules::kMostGaps);
  return rules;
}

Scoring AlnOptions::clipping_scores() const {
  const int open = gaps.most_gaps > 0 ? 5 : Scoring::kMostPenalty;
  return {.mismatch = 3, .deletion_open = open, .insertion_open = open, .clip_5_prime = 0, .clip_3_prime = 0};
}

}  // namespace shrew
