#pragma once

#include "align/traceback.hpp"
#include "modes/all/edit_hit.hpp"
#include "records/results_tracer.hpp"

namespace shrew {

/// Gives each start an alignment of the whole read with the fewest edits.
class EditTracer : public ResultsTracer<EditPlacement> {
 public:
  using ResultsTracer::ResultsTracer;

 private:
  void align(const EditPlacement& placement, const Facing& facing, Aligned& into) override {
    const auto& [input, read, text, margin] = facing;
    if (placement.hit.mismatches == placement.hit.edits && text[margin + read.size() - 1] != kOutsideContig) {
      into.alignment.set_ungapped(read.size(), 0, read.size(), margin);
    } else {
      traceback_.align_end_to_end(read, text, margin, into.alignment);
    }
  }

  void add_tags(const EditPlacement& /*placement*/, Aligned& to) override {
    to.tags.add("AS", to.differences.score);
  }

  Traceback traceback_;
};

}  // namespace shrew
