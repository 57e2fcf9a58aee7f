#pragma once

#include "align/verifier.hpp"
#include "place/placement.hpp"
#include "records/results.hpp"
#include "records/tracer.hpp"

namespace shrew {

struct BestSetup;

/// What was done to the DNA before it was sequenced, as far as that changes hits and records. This class
/// stands for untreated DNA, and modes/meth has the other kind.
class Treatment {
 public:
  virtual ~Treatment() = default;

  [[nodiscard]] virtual Protocol protocol() const { return Protocol::kUntreated; }
  /// What score() needs, with its Verifier.
  [[nodiscard]] virtual SweepNeeds needs() const { return Verifier::kNeeds; }
  /// Gives `sink` the hits of the candidates that `verifier` holds.
  virtual void score(const BatchJob& job, Verifier& verifier, const Verifier::Rules& rules,
                     const Verifier::Sink& sink) const;
  [[nodiscard]] virtual std::unique_ptr<Tracer> make_tracer(Results<Placement>& results, size_t block,
                                                            const BestSetup& setup) const;
};

[[nodiscard]] const Treatment& no_treatment();

}  // namespace shrew
