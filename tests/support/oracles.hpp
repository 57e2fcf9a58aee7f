#pragma once

#include <string_view>
#include <vector>

#include "align/scoring.hpp"
#include "support/sam.hpp"

namespace shrew::test {

// Plain full-matrix dynamic programming, which shares nothing with the product's.

/// For each start in `text`, the fewest edits of an alignment of all of `read` that covers only A, C, G and
/// T.
[[nodiscard]] std::vector<int> edits_at_each_start(std::string_view read, std::string_view text);

/// The best score of `read` anywhere in `text`, clip penalties included. Neither end is a gap.
[[nodiscard]] int best_affine_score(std::string_view read, std::string_view text, const Scoring& scoring,
                                    Strand strand = kForwardStrand);

struct Rescored {
  int edits = 0;
  int score = 0;  ///< Without clip penalties.
  int clip_penalties = 0;
};
/// Follows a record's CIGAR along its contig.
[[nodiscard]] Rescored rescore(const SamRecord& record, std::string_view contig, const Scoring& scoring = {});

}  // namespace shrew::test
