#pragma once

#include "align/traceback.hpp"
#include "modes/best/best_setup.hpp"
#include "records/results_tracer.hpp"

namespace shrew {

/// Works out local alignments base by base, and gives them BWA-MEM's tags.
class BestTracer : public ResultsTracer<Placement> {
 public:
  BestTracer(Results<Placement>& results, size_t block, const BestSetup& setup)
      : ResultsTracer(results, block, setup.options.place.scoring), setup_(setup) {}

  [[nodiscard]] bool accepts(std::span<const ReadRecord> inputs,
                             std::span<const Aligned> parts) const override {
    return setup_.aim.accepts(setup_.options, inputs, parts);
  }

 protected:
  void align(const Placement& placement, const Facing& facing, Aligned& into) override {
    const Hit& hit = placement.hit;
    if (hit.band == 0)
      return into.alignment.set_ungapped(facing.read.size(), hit.begin, hit.end, facing.margin);
    traceback_.align(facing.read, facing.text, facing.margin, scoring(), hit, into.alignment);
  }

  void add_tags(const Placement& placement, Aligned& to) override {
    to.tags.add("AS", to.differences.score);
    if (placement.role != Role::kSecondary) to.tags.add("XS", placement.next_best);
  }

 private:
  const BestSetup& setup_;
  Traceback traceback_;
};

}  // namespace shrew
