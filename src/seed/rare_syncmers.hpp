#pragma once

#include "seed/second_round.hpp"

namespace shrew {

/// Seeder::find_rare_seeds for an index with a seed table. It counts the places of all of a read's syncmers,
/// and locates the rarest that do not overlap. That takes two sweeps, where the FM-index would take dozens.
[[nodiscard]] Loci find_rare_syncmers(const BatchJob& job, Effort effort, std::span<const SecondRound> plans,
                                      std::span<SeedReport> reports);

}  // namespace shrew
