// What a build writes, checked against a naive sort.

#include <fmt/format.h>

#include "construct/build_fixture.hpp"

namespace shrew::test {
namespace {

using ::testing::HasSubstr;

class Content : public BuildTest {
 protected:
  void expect_correct(const Sequences& contigs, uint64_t block_rows) {
    use(contigs);
    options.block_rows = block_rows;
    build();
    expect_naive_index(options.index, contigs);
  }
};

TEST_F(Content, MatchesThePublishedExample) {
  options.sa_step = 1;
  expect_correct({{"paper", "AGGAGC"}}, 0);
  RankLine line{};
  std::memcpy(&line, read_file(options.index / "forward.bwt").data(), sizeof line);
  std::string bwt;
  for (unsigned row = 0; row < 7; ++row)
    bwt += letter_of((line.high[0] >> row & 1) * 2 + (line.low[0] >> row & 1));
  EXPECT_EQ(bwt, "CGAGGAA");  // CG$GGAA, with zeros for the separator.
}

TEST_F(Content, ContigsCarryTheMd5OfTheirUpperCaseLetters) {
  use({{"one", "acgt"}, {"two", "N"}});
  build();
  EXPECT_THAT(read_file(options.index / "contigs"), HasSubstr("one\t4\tf1f8f4bf413b16ad135722aa4591043e\n"
                                                              "two\t1\t8d9c307cb7f3c4a32822a51922d1ceaa\n"));
}

TEST_F(Content, AwkwardGenomesMatchANaiveSort) {
  for (uint64_t seed = 0; seed < 30 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const size_t length = 20 << seed % 10;
    options.sa_step = 1 << random() % 8;
    resources.threads = 1 + random() % 3;
    resources.drop_cache = random() % 4 == 0;
    expect_correct(awkward_genome(random, length), length / (1 + random() % 20));
  }
}

TEST_F(Content, PeriodicTextsMatchANaiveSort) {
  std::string fibonacci = "AC";
  for (size_t previous = 1; fibonacci.size() < 4000;)
    fibonacci += fibonacci.substr(0, std::exchange(previous, fibonacci.size()));
  const std::string array = repeated("ACC", 1500);
  for (const std::string& letters :
       {std::string(4000, 'A'), std::string(4000, 'T'), repeated("CA", 4000) + "T", fibonacci,
        fmt::format("{0}A{0}T{0}{0}", array), repeated(std::string(130, 'G') + "A", 4000) + "T"}) {
    SCOPED_TRACE(letters.substr(0, 10));
    expect_correct({{"periodic", letters}}, 450);
  }
}

TEST_F(Content, CopiesOfContigsAreOrderedByTheirSeparators) {
  Random random(1);
  const std::string long_copy = random_letters(random, 2500);
  Sequences contigs;
  for (int copy = 0; copy < 400; ++copy)
    contigs.push_back({fmt::format("copy{}", copy), copy % 100 == 0 ? long_copy : "GATTACA"});
  for (const uint64_t block_rows : {0, 1100}) expect_correct(contigs, block_rows);
}

TEST_F(Content, TheSmallestBlocksAndGenomesWork) {
  expect_correct({{"a", "A"}}, 1);
  expect_correct({{"n", "NNN"}, {"a", "NANCNGGNT"}, {"b", "TTTTTTTTTTTTTTTTTTTTTTTTTTTTTTTTTTTTTTTTN"}}, 1);
}

TEST_F(Content, RowsThatFillTheirLastLineGetAnEmptyOneAfterIt) {
  Random random(2);
  expect_correct({{"whole", random_letters(random, 4 * kLineRows - 1)}}, 100);
}

TEST_F(Content, SeveralFilesGiveTheIndexOfTheirConcatenation) {
  Random random(3);
  Sequences contigs = awkward_genome(random, 2000, "first");
  const Sequences more = awkward_genome(random, 2000, "second");
  options.references = {write_fasta("1.fa", contigs), write_fasta("2.fa", more)};
  build();
  contigs.insert(contigs.end(), more.begin(), more.end());
  expect_naive_index(options.index, contigs);
}

TEST_F(Content, FilesDependOnNeitherBudgetNorThreads) {
  // Large enough for several blocks, merge chunks and text windows at the smaller budget.
  Random random(4);
  Sequences contigs = awkward_genome(random, 30'000);
  contigs.push_back({"long", random_letters(random, 1'300'000)});
  use(contigs);
  resources = {.memory = 28 * kMiB, .threads = 3, .scratch_dir = dir.path(), .drop_cache = true};
  EXPECT_GT(build().blocks, 4);
  expect_naive_index(options.index, contigs);
  EXPECT_TRUE(files_in(options.index) == plain_index_of(contigs));
}

TEST_F(Content, AppendingGivesTheFilesOfOneBuild) {
  for (uint64_t seed = 0; seed < 8 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    options.sa_step = 1 << seed;
    options.append = false;
    options.block_rows = 500;
    Sequences all;
    for (const char* batch : {"first", "second", "third"}) {
      Sequences more = awkward_genome(random, 1500, batch);
      if (!all.empty()) more.push_back({fmt::format("{}-copy", batch), all[random() % all.size()].letters});
      use(more);
      build();
      options.append = true;
      all.insert(all.end(), more.begin(), more.end());
    }
    EXPECT_TRUE(files_in(options.index) == plain_index_of(all));
  }
}

TEST_F(Content, AppendingSortsOnlyTheNewSequencesAndKeepsTheSamplingStep) {
  Random random(5);
  Sequences all = {{"old", random_letters(random, 5000)}, {"new", "ACGTTGCA"}, {"gap", "NNNN"}};
  options.sa_step = 32;
  options.block_rows = 500;
  use({all[0]});
  build();
  options.append = true;
  options.sa_step = kDefaultSaStep;
  use({all[1]});
  EXPECT_EQ(build().blocks, 2);
  use({all[2]});
  const BuildReport report = build();
  EXPECT_EQ(report.blocks, 0);
  EXPECT_EQ(report.manifest.shape.sa_step, 32);
  expect_naive_index(options.index, all);
}

}  // namespace
}  // namespace shrew::test
