#pragma once

#include "seed/seeder.hpp"

namespace shrew {

/// Cuts each read into even segments, searches them in the forward FM-index, and locates the rarest.
class SegmentSeeder final : public Seeder {
 public:
  SegmentSeeder(const IndexShape& shape, Effort effort)
      : lengths_(shape),
        limits_{kSegmentLimits.per_seed * effort.units, kSegmentLimits.per_read * effort.units} {}

  [[nodiscard]] SweepNeeds needs(bool with_alts) const override;
  [[nodiscard]] uint32_t shortest_seed() const override { return lengths_.least_segment_seed(); }
  [[nodiscard]] Loci find(const BatchJob& job, std::span<SeedReport> reports) const override;

 private:
  [[nodiscard]] SeedLayout segments_of(const BatchJob& job, ReadId read) const;

  const SeedLengths lengths_;
  const LocateLimits limits_;
};

}  // namespace shrew
