#pragma once

#include <gmock/gmock.h>

#include "support/sam.hpp"
#include "support/simulation.hpp"
#include "support/temp_dir.hpp"

namespace shrew::test {

struct Outcome {
  int status;
  std::string out;
  std::string err;
};

/// Runs the real program on a small genome, ref.fa, with pairs in 1.fq and 2.fq.
class ProgramTest : public ::testing::Test {
 protected:
  ProgramTest();

  /// Runs a bash script in the test's directory, with `shrew` on the path. It stops at the first failure.
  [[nodiscard]] Outcome run(const std::string& script) const;
  /// The output of a script that must succeed.
  std::string output_of(const std::string& script) const;
  [[nodiscard]] std::vector<SamRecord> records_of(const std::string& script) const {
    return parse_sam(output_of(script));
  }
  /// The script fails with `status`, says `words`, and leaves no out.bam.
  void expect_refusal(const std::string& script, std::string_view words, int status = 1) const;
  void write_pairs(const SimulatedPairs& pairs) const;

  Random random{1};
  const std::string genome = genome_with_repeats(random, 150'000);
  const TempDir dir;
};

}  // namespace shrew::test
