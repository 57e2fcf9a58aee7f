#pragma once

#include "modes/best/aim.hpp"
#include "modes/best/treatment.hpp"

namespace shrew {

/// What stays the same for all batches of a run.
struct BestSetup {
  BestSetup(const BestOptions& its_options, const Aim& its_aim, const Treatment& its_treatment,
            const Index& index)
      : options(its_options),
        aim(its_aim),
        treatment(its_treatment),
        seeder(make_seeder(index.shape(), options.effort)),
        bound(options.place.scoring, index.reference()) {}

  const BestOptions& options;
  const Aim& aim;
  const Treatment& treatment;
  const std::unique_ptr<Seeder> seeder;
  const ScoreBound bound;
};

}  // namespace shrew
