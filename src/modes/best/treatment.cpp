#include "modes/best/treatment.hpp"

#include "modes/best/best_tracer.hpp"

namespace shrew {

void Treatment::score(const BatchJob& /*job*/, Verifier& verifier, const Verifier::Rules& rules,
                      const Verifier::Sink& sink) const {
  verifier.score(rules, sink);
}

std::unique_ptr<Tracer> Treatment::make_tracer(Results<Placement>& results, size_t block,
                                               const BestSetup& setup) const {
  return std::make_unique<BestTracer>(results, block, setup);
}

const Treatment& no_treatment() {
  static const Treatment treatment;
  return treatment;
}

}  // namespace shrew
