#pragma once

#include "align/verifier.hpp"
#include "modes/best/best_setup.hpp"

namespace shrew {

/// Seeds, chains and aligns the reads of a batch, and keeps their reports true to what was aligned.
class HitFinder {
 public:
  HitFinder(const BatchJob& job, const BestSetup& setup, std::span<SeedReport> reports)
      : job_(job), setup_(setup), reports_(reports) {}

  [[nodiscard]] Verifier::Rules verifier_rules() const;

  /// Aligns the best chains of the seeder's loci.
  void first_round(const Verifier::Sink& sink);
  /// Aligns what Seeder::find_rare_seeds gives. False if that has looked for none.
  [[nodiscard]] bool rare_seeds(std::span<const SecondRound> plans, const Verifier::Sink& sink);
  /// Does for each read what its plan asks, in the FM-indices.
  void second_round(std::span<const SecondRound> plans, const Verifier::Sink& sink);

 private:
  void align_as_planned(Loci loci, std::span<const SecondRound> plans, const Verifier::Sink& sink);
  /// `pick(read, loci, picker)` gives the candidates among a read's loci outside ALT contigs.
  template <class Pick>
  void align(Loci loci, Pick pick, const Verifier::Rules& rules, const Verifier::Sink& sink);

  const BatchJob& job_;
  const BestSetup& setup_;
  const std::span<SeedReport> reports_;
};

}  // namespace shrew
