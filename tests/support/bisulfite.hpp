#pragma once

#include "support/simulation.hpp"

namespace shrew::test {

/// One strand after treatment. Three CpGs in four are methylated, and one other C in 50.
[[nodiscard]] std::string treated(Random& random, std::string strand);
/// Pairs of a directional library, from pairs of untreated reads. Swapped, they are those of PBAT.
[[nodiscard]] SimulatedPairs treated(Random& random, SimulatedPairs pairs);

}  // namespace shrew::test
