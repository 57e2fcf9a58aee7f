#pragma once

#include "modes/best/best_tracer.hpp"

namespace shrew {

/// Gives a converted read's records their original bases, and the tags of Bismark and bwa-meth.
class MethTracer final : public BestTracer {
 public:
  MethTracer(Results<Placement>& results, size_t block, const BestSetup& setup)
      : BestTracer(results, block, setup), reference_(results.reference()), reads_(results.reads()) {}

 private:
  void align(const Placement& placement, const Facing& facing, Aligned& into) override;
  void add_tags(const Placement& placement, Aligned& to) override;
  void call_methylation(const Facing& facing, const Alignment& alignment, Conversion conversion);

  const Reference& reference_;
  const ReadSet& reads_;
  std::vector<Base> converted_text_;
  std::string calls_;        ///< XM.
  int converted_bases_ = 0;  ///< Among them.
};

}  // namespace shrew
