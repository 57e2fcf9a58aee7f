#include "fixture/tiny_genome.hpp"

namespace shrew::test {
namespace {

// So many reads need short seeds that those come in many waves, which are then cut by k-mer and not by read.
TEST(SeedWaves, GiveTheRecordsOfOneWave) {
  Random random(3);
  const std::string letters = genome_with_repeats(random, 100'000);
  TinyGenome genome({{"one", letters}});
  Sequences reads;
  for (size_t number = 0; number < 3000; ++number)
    reads.push_back(
        {std::to_string(number), mutated(random, letters.substr(pick(random, 0, 99'000), 150), 20)});
  const std::vector<SamRecord> expected = genome.map(reads);
  ASSERT_GT(genome.report.counts.mapped_by_route[static_cast<size_t>(Route::kShortSeeds)], 1500U);
  MemoryPlan plan = genome.out_of_core_plan(2);
  plan.fetch.caching = Caching::kBypass;
  EXPECT_TRUE(genome.map(reads, {}, {}, plan) == expected);
}

}  // namespace
}  // namespace shrew::test
