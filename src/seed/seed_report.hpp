#pragma once

#include <memory>

#include "index/locus.hpp"
#include "place/evidence.hpp"
#include "place/proof.hpp"
#include "sweep/by_read.hpp"

namespace shrew {

/// What the seeds of one read have shown, apart from their loci.
struct SeedReport {
  RepeatMap repeats{};
  Proof proof{};                    ///< It holds once all of the read's loci have been aligned.
  uint8_t seeds = 0;                ///< On each strand. Locus::seed numbers them along that strand.
  uint8_t segments : 6 = 0;         ///< The most that the FM-indices can cut it into, and prove anything by.
  bool has_rare_seeds : 1 = false;  ///< Seeder::find_rare_seeds has found some.
  bool has_drawn : 1 = false;       ///< See search/fair_draw.hpp.
};
static_assert(sizeof(SeedReport) == 8, "a batch has one for each read");

using Loci = std::unique_ptr<ByRead<ReadLocus>>;

}  // namespace shrew
