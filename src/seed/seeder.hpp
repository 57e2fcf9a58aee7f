#pragma once

#include <memory>

#include "batch/batch_job.hpp"
#include "index/sweep_needs.hpp"
#include "place/evidence.hpp"
#include "place/proof.hpp"
#include "seed/tuning.hpp"
#include "sweep/by_read.hpp"

namespace shrew {

/// What the seeds of one read have shown, apart from their loci.
struct SeedReport {
  RepeatMap repeats;
  Proof proof;        ///< It holds once all of the read's loci have been aligned.
  uint8_t seeds = 0;  ///< On each strand. Locus::seed numbers them along that strand.
};

using Loci = std::unique_ptr<ByRead<ReadLocus>>;

/// Gives each read the loci of its first round, and says what they prove.
class Seeder {
 public:
  virtual ~Seeder() = default;

  /// The index files that find() sweeps and the queues that it holds, with those that it returns.
  [[nodiscard]] virtual SweepNeeds needs(bool with_alts) const = 0;
  /// No seed that a Proof counts on is shorter.
  [[nodiscard]] virtual uint32_t shortest_seed() const = 0;
  /// Fills in one of `reports` for each read.
  [[nodiscard]] virtual Loci find(const BatchJob& job, std::span<SeedReport> reports) const = 0;
};

/// The best seeder that an index of this shape allows.
[[nodiscard]] std::unique_ptr<Seeder> make_seeder(const IndexShape& shape, Effort effort);

}  // namespace shrew
