#pragma once

#include "align/color_decoder.hpp"
#include "align/limited_aligner.hpp"
#include "map/aln_options.hpp"
#include "map/placement.hpp"
#include "sam/records.hpp"
#include "sam/tags.hpp"

namespace shrew {

/// What a record of `aln` has that others lack.
struct AlnDetails {
  LimitedAligner::Result result{};
  /// With colours, the decoded read along the strand that was sequenced.
  std::string letters;
  std::string qualities;

  /// `mate` is null if there is none, or it is unmapped.
  void add_tags(const Placement& placement, bool paired, const Placement* mate, TagBuffer& tags) const;
};

/// Works out a hit of `aln` base by base. One for each thread.
class AlnTracer {
 public:
  AlnTracer(const AlnOptions& options, Space space)
      : space_(space),
        searched_(options.gaps_in(space), options.seed_in(space)),
        rescued_(options.rescue_gaps_in(space), kNoSeedRule) {}

  /// `text` holds bases, and reaches `margin` beyond `read` at both ends. A `read` of colours is replaced by
  /// its bases.
  void trace(const Hit& hit, const ReadRecord& input, std::vector<Base>& read, Bases text, int margin,
             Alignment& alignment, AlnDetails& details);

 private:
  void decode(Strand strand, const ReadRecord& input, std::vector<Base>& read, Bases text,
              Alignment& alignment, AlnDetails& details);

  Space space_;
  LimitedAligner searched_;
  LimitedAligner rescued_;
  ColorDecoder decoder_;
  std::vector<Base> colors_;
};

}  // namespace shrew
