#pragma once

#include "align/alignment.hpp"
#include "modes/long/chainer.hpp"
#include "modes/long/path_aligner.hpp"

namespace shrew {

struct LongAlignment {
  ContigId contig;
  Strand strand;
  uint32_t begin;  ///< The aligned bases of the read, counted along `strand`.
  uint32_t end;
  int64_t text_begin;
  int64_t text_end;
  int score;
  uint32_t errors;              ///< A gap is one.
  uint32_t anchors;             ///< Of its chain, so many lie within it.
  std::vector<uint32_t> cigar;  ///< Without clips.
};

/// Aligns along a chain and beyond both its ends, and cuts the result where the score falls. `aligner` has
/// been started for the chain's strand and contig. The inversions count along the whole read, on that strand.
[[nodiscard]] std::vector<LongAlignment> align_chain(const Chain& chain, EditScript::CutRules rules,
                                                     PathAligner& aligner);

}  // namespace shrew
