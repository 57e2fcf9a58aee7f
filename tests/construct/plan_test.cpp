// The memory plan, the report and the progress of a build.

#include "construct/build_fixture.hpp"
#include "construct/build_plan.hpp"
#include "construct/isa_writer.hpp"
#include "construct/kmer_tables.hpp"
#include "construct/seed_sort.hpp"
#include "core/error.hpp"

namespace shrew::test {
namespace {

IndexShape shape_of(uint64_t bases, uint64_t pieces, uint32_t sa_step) {
  IndexShape shape{.contigs = pieces, .positions = bases + pieces, .pieces = pieces, .base_counts = {bases}};
  shape.sa_step = sa_step;
  shape.sampled_rows = {bases / sa_step, bases / kReverseSaStep};
  shape.seeds = SeedShape::choose(shape.positions, bases);
  shape.choose_kmer_lengths();
  return shape;
}

TEST(Plan, FitsEveryBudgetThatItAcceptsAndNamesOneThatFits) {
  Random random(1);
  for (int trial = 0; trial < 300; ++trial) {
    const uint64_t bases = 1 + random() % (uint64_t{2} << random() % 36);
    const IndexShape shape = shape_of(bases, 1 + (bases >> (1 + random() % 30)), 1 << random() % 8);
    Resources resources;
    resources.memory = kMiB << random() % 16;
    resources.threads = 1 + random() % 40;
    try {
      std::ignore = plan_build(shape, 0, resources, 0);
    } catch (const Error& refusal) {
      const std::string message = refusal.what();
      resources.memory = parse_size(message.substr(message.rfind(' ') + 1));
    }
    const BuildPlan plan = plan_build(shape, 0, resources, 0);
    EXPECT_GE(plan.memory, least_seed_bytes(shape));
    for (const Direction direction : {Direction::kForward, Direction::kReverse}) {
      const auto [rows, threads, sorters] = plan[direction];
      const uint32_t step = shape.sampling_step(direction);
      EXPECT_LE(threads, resources.threads);
      EXPECT_LE(sorters * BlockIndexer::sorting_bytes(rows, step) +
                    (threads - sorters) * BlockIndexer::ranking_bytes(rows, step),
                resources.memory - kProcessBytes - plan.threads * kThreadBytes);
      EXPECT_LE(shape.rows() / rows, 2048);
    }
  }
}

TEST(Plan, AHumanSizedGenomeUsesEveryThreadAndLargerBlocksInALargerBudget) {
  const IndexShape shape = shape_of(3'000'000'000, 500, kDefaultSaStep);
  uint64_t rows_before = 0;
  for (const uint64_t memory : {192 * kMiB, 512 * kMiB, 2 * kGiB}) {
    const BlockPlan plan =
        plan_build(shape, 0, {.memory = memory, .threads = 4, .scratch_dir = {}}, 0)[Direction::kForward];
    EXPECT_EQ(plan.threads, 4);
    EXPECT_GT(plan.block_rows, std::exchange(rows_before, plan.block_rows));
  }
}

class Report : public BuildTest {};

TEST_F(Report, ProgressRisesToOneAndTheDiskEstimateHolds) {
  struct Recorder : Observer {
    void progress(std::string_view, double fraction) override { fractions.push_back(fraction); }
    std::vector<double> fractions;
  } recorder;
  Random random(1);
  use({{"random", random_letters(random, 400'000)}});
  options.block_rows = 50'000;
  resources.threads = 2;
  const BuildReport report = build_index(options, resources, recorder);
  EXPECT_TRUE(std::ranges::is_sorted(recorder.fractions));
  EXPECT_NEAR(recorder.fractions.end()[-2], 1, 1e-9);
  EXPECT_EQ(report.manifest, Manifest::read(options.index));
  EXPECT_EQ(report.stages.size(), 8);
  EXPECT_GT(report.bytes_written, report.manifest.file_bytes() + report.peak_scratch_bytes);
  EXPECT_LE(report.peak_scratch_bytes, report.manifest.file_bytes());
  const DiskNeed need = estimate_disk_need(report.manifest.shape, options.block_rows);
  EXPECT_GT(need.beside_index + need.scratch, report.manifest.file_bytes());
  EXPECT_LT(need.beside_index + need.scratch, 2 * report.manifest.file_bytes());
}

class Passes : public BuildTest {};

TEST_F(Passes, IsaSamplesAndKmersAreTheSameInLittleMemory) {
  Random random(2);
  const Sequences contigs = {{"random", random_letters(random, 60'000)}};
  use(contigs);
  Manifest manifest = build().manifest;
  const Manifest expected = manifest;
  const IndexFiles files{options.index};
  write_isa(Direction::kReverse, files, manifest, 100 * sizeof(Row));
  EXPECT_EQ(manifest, expected);

  // A deeper table than so small a genome would get, which takes several passes.
  manifest.shape.kmer_length = 10;
  manifest.shape.start_kmer_length = 6;
  PagedWriter pieces(File::scratch(dir.path(), Caching::kCached));
  pieces.put(Piece{0, 0, contigs[0].letters.size()});
  const Workers workers(3);
  Progress progress(observer);
  progress.begin("counting");
  write_kmer_tables({pieces.release(), 1}, files, manifest, least_kmer_bytes(3), workers, progress);
  dir.write("genome.shrew/manifest.json", manifest.to_text());
  expect_naive_index(options.index, contigs);
}

}  // namespace
}  // namespace shrew::test
