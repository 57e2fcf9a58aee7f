#pragma once

#include <gmock/gmock.h>

#include "pipeline/batch_runner.hpp"
#include "support/sam.hpp"
#include "support/simulation.hpp"
#include "support/temp_dir.hpp"

namespace shrew::test {

/// A tiny genome with its index, and an engine whose sizes the test chooses.
class TinyGenome {
 public:
  explicit TinyGenome(Sequences sequences, uint32_t sa_step = kDefaultSaStep);

  [[nodiscard]] static MemoryPlan resident_plan(unsigned threads = 1);
  /// Windows of one page, and queues that spill almost at once.
  [[nodiscard]] MemoryPlan out_of_core_plan(unsigned threads = 1, bool mapped = false) const;

  [[nodiscard]] std::unique_ptr<Index> open(const MemoryPlan& plan) const;
  /// `mates` is empty for single reads.
  [[nodiscard]] std::vector<SamRecord> map(const Sequences& reads, const Sequences& mates = {},
                                           const MapOptions& options = {},
                                           const MemoryPlan& plan = resident_plan());
  [[nodiscard]] const std::string& letters_of(const std::string& contig) const;

  const Sequences contigs;
  MapReport report;  ///< Of the last map().
  const TempDir dir;
};

}  // namespace shrew::test
