#pragma once

#include "seed/seeder.hpp"

namespace shrew {

/// Looks up as many of a read's syncmers as do not overlap in the seed table, which takes one sweep.
class TableSeeder final : public Seeder {
 public:
  TableSeeder(const IndexShape& shape, Effort effort) : shape_(shape), effort_(effort) {}

  [[nodiscard]] SweepNeeds needs(bool with_alts) const override;
  [[nodiscard]] uint32_t shortest_seed() const override;
  [[nodiscard]] Loci find(const BatchJob& job, std::span<SeedReport> reports) const override;
  [[nodiscard]] Loci find_rare_seeds(const BatchJob& job, std::span<const SecondRound> plans,
                                     std::span<SeedReport> reports) const override;

 private:
  const IndexShape shape_;
  const Effort effort_;
};

}  // namespace shrew
