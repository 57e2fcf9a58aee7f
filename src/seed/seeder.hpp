#pragma once

#include "index/sweep_needs.hpp"
#include "seed/second_round.hpp"

namespace shrew {

/// Gives each read the loci of its first round, and says what they prove.
class Seeder {
 public:
  virtual ~Seeder() = default;

  /// The index files that it sweeps and the queues that it holds, with those that it returns.
  [[nodiscard]] virtual SweepNeeds needs(bool with_alts) const = 0;
  /// No seed that a Proof counts on is shorter.
  [[nodiscard]] virtual uint32_t shortest_seed() const = 0;
  /// Fills in one of `reports` for each read.
  [[nodiscard]] virtual Loci find(const BatchJob& job, std::span<SeedReport> reports) const = 0;
  /// Tries to find the rare segments that `plans` ask for at less cost than the FM-indices would, and adds
  /// what they prove to `reports`. Null if it has looked for none.
  [[nodiscard]] virtual Loci find_rare_seeds(const BatchJob& /*job*/, std::span<const SecondRound> /*plans*/,
                                             std::span<SeedReport> /*reports*/) const {
    return nullptr;
  }
};

/// The best seeder that an index of this shape allows.
[[nodiscard]] std::unique_ptr<Seeder> make_seeder(const IndexShape& shape, Effort effort);

}  // namespace shrew
