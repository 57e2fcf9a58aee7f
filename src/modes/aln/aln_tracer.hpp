#pragma once

#include "align/color_decoder.hpp"
#include "align/traceback.hpp"
#include "modes/aln/aln_hit.hpp"
#include "modes/aln/aln_options.hpp"
#include "records/results_tracer.hpp"

namespace shrew {

/// Works out the hits of `aln` base by base, and gives them bwa's tags.
class AlnTracer final : public ResultsTracer<AlnPlacement> {
 public:
  AlnTracer(Results<AlnPlacement>& results, size_t block, const AlnOptions& options)
      : ResultsTracer(results, block, options.clipping_scores()),
        space_(results.reference().space()),
        searched_(options.gaps_in(space_), options.seed_in(space_)),
        rescued_(options.rescue_gaps_in(space_), kNoSeedRule) {}

 private:
  void align(const AlnPlacement& placement, const Facing& facing, Aligned& into) override;
  void add_tags(const AlnPlacement& placement, Aligned& to) override;
  void align_whole(const AlnHit& hit, const Facing& facing, Alignment& into);
  void align_part(const AlnHit& hit, const Facing& facing, Alignment& into);
  static void clip_trimmed_tail(const Facing& facing, Aligned& into);
  void decode_colors(const Facing& facing, Aligned& into);

  const Space space_;
  LimitedAligner searched_;
  LimitedAligner rescued_;
  Traceback traceback_;
  uint32_t mismatches_ = 0;  ///< Of the last whole alignment, as the search found it.
  ColorDecoder decoder_;
  std::vector<Base> colors_;
};

}  // namespace shrew
