#pragma once

#include "modes/best/best_setup.hpp"
#include "modes/common/desk.hpp"

namespace shrew {

/// A batch between its two rounds of searching.
struct Midway {
  enum class Step : uint8_t { kFirstRound, kSecondRound, kDone };
  static constexpr SweepNeeds kNeeds = sets_by_read(1);

  /// With all reads done.
  explicit Midway(const BatchJob& job)
      : steps(job.reads.id_limit() / job.mates(), Step::kDone),
        reports(job.reads.id_limit()),
        plans(job.reads.id_limit()),
        hits(std::make_unique<ByRead<Hit>>(job.engine, job.reads)) {}

  std::vector<Step> steps;  ///< For each read or pair.
  std::vector<SeedReport> reports;
  std::vector<SecondRound> plans;
  BatchModels models;
  std::unique_ptr<ByRead<Hit>> hits;  ///< Of the reads that are not done.
};

/// Finds the best place for most reads or pairs.
[[nodiscard]] Midway map_first_round(const BatchJob& job, const BestSetup& setup, Desk& desk,
                                     Results<Placement>& results);
/// Finds it for the others.
void map_second_round(const BatchJob& job, const BestSetup& setup, Midway& midway,
                      Results<Placement>& results);
/// What the two need beside their results.
[[nodiscard]] SweepNeeds needs_of_rounds(const Seeder& seeder, const Aim& aim, const Treatment& treatment,
                                         bool with_alts);

}  // namespace shrew
