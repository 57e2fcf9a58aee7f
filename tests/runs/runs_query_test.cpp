// Queries on a run-length index against those on the plain index, which have brute force as their oracle.

#include <fmt/format.h>

#include "core/error.hpp"
#include "query/print_alignments.hpp"
#include "query/print_matches.hpp"
#include "query/query_fixture.hpp"
#include "runs/runs_fixture.hpp"

namespace shrew::test {
namespace {

using Job = std::function<void(const QuerySession::Context&)>;

/// More than any match has, so that both indexes print the same ones.
constexpr uint64_t kAllSites = 100'000;

/// A haplotype whose copies all share an end with better ones is printed at any one of them.
std::vector<Line> comparable(std::vector<Line> lines) {
  for (Line& line : lines)
    if (line.back().starts_with("rs:") && line[14] != "rh:i:1") {
      line.erase(line.begin() + 4, line.begin() + 9);
      std::erase_if(line, [](const std::string& field) {
        return field.starts_with("cg:") || field.starts_with("cs:");
      });
    }
  return lines;
}

class RunQueries : public ::testing::TestWithParam<int> {
 protected:
  RunQueries() {
    build(genome.contigs, {.fmd = genome.dir / "runs.fmd", .sample_shift = 2 + 2 * GetParam()});
    while (queries.size() < 40) {
      const std::string& letters = genome.contigs[pick(random, 0, genome.contigs.size() - 1)].letters;
      if (letters.size() < 40) continue;
      std::string part = letters.substr(pick(random, 0, letters.size() - 40), queries.empty() ? 3000 : 160);
      part = mutated(random, part, pick(random, 0, 3));
      queries.push_back(
          {fmt::format("q{}", queries.size()), pick(random, 0, 1) == 0 ? part : reverse_complement(part)});
    }
  }

  void expect_same_answers(const Job& job) const {
    const std::vector<Line> expected = comparable(query(genome, queries, TinyGenome::resident_plan(), job));
    EXPECT_GT(expected.size(), 10U);
    for (const MemoryPlan& plan :
         {TinyGenome::resident_plan(2), genome.out_of_core_plan(2, GetParam() == 1)}) {
      const std::vector<Line> lines = comparable(query(genome, queries, plan, job, "runs.fmd"));
      for (size_t i = 0; i < std::min(lines.size(), expected.size()); ++i) ASSERT_EQ(lines[i], expected[i]);
      EXPECT_EQ(lines.size(), expected.size());
    }
  }

  Random random{static_cast<uint64_t>(GetParam())};
  const TinyGenome genome{haplotypes(random, 6000, 4)};
  Sequences queries;
};

TEST_P(RunQueries, MatchesAndCountsAreThoseOfThePlainIndex) {
  for (const MatchOptions& options : {MatchOptions{.least_length = 5},
                                      {.least_length = 19, .most_sites = kAllSites},
                                      {.least_length = 12, .least_count = 4}})
    expect_same_answers([&](const auto& context) { print_matches(context, options, {}); });
  expect_same_answers([](const auto& context) {
    print_matches(context, {.most_sites = kAllSites, .whole_queries = true}, {MatchOutput::Kind::kCounts});
  });
}

TEST_P(RunQueries, AlignmentsAreThoseOfThePlainIndex) {
  queries.erase(queries.begin());
  for (const SwOptions& options : {SwOptions{}, SwOptions::for_haplotypes()})
    expect_same_answers([&](const auto& context) {
      print_alignments(context, options, {kAllSites, true, true});
    });
  expect_same_answers([](const auto& context) { print_diversity(context, SwOptions::for_haplotypes(), {}); });
}

/// The format has no checksums, so some damage only changes the answers.
TEST_P(RunQueries, DamageIsRefusedOrSurvived) {
  const auto whole = files_of(genome.dir / "runs.fmd");
  const std::array<std::string_view, 3> names = {"runs.fmd", "runs.fmd.ssa", "runs.fmd.len.gz"};
  queries = {queries[1], queries[2], queries[3]};
  const auto is_refused = [&](size_t file, const std::string& content, const MemoryPlan& plan) {
    genome.dir.write(names[file], content);
    bool refused = false;
    try {
      query(
          genome, queries, plan, [](const auto& context) { print_matches(context, {.most_sites = 3}, {}); },
          names[0]);
    } catch (const Error& error) {
      EXPECT_THAT(error.what(), ::testing::HasSubstr("runs.fmd"));
      refused = true;
    }
    genome.dir.write(names[file], whole[file]);
    return refused;
  };
  int refusals = 0;
  for (int trial = 0; trial < 90; ++trial) {
    const MemoryPlan plan = trial % 2 == 0 ? TinyGenome::resident_plan() : genome.out_of_core_plan();
    const size_t file = trial < 60 ? 0 : 1 + trial / 2 % 2;
    std::string content = whole[file];
    if (trial % 5 == 0) {
      EXPECT_TRUE(is_refused(file, content.substr(0, pick(random, 4, content.size() / 2)), plan));
      continue;
    }
    const size_t at =
        pick(random, 4, (trial % 3 == 0 ? std::min<size_t>(80, content.size()) : content.size()) - 1);
    content[at] = static_cast<char>(content[at] ^ 1 << pick(random, 0, 7));
    refusals += is_refused(file, content, plan) ? 1 : 0;
  }
  EXPECT_GT(refusals, 35);
}

TEST_P(RunQueries, AWipedSectorNeverChangesAnAnswer) {
  constexpr size_t kSectorBytes = 512;
  const auto whole = files_of(genome.dir / "runs.fmd");
  const std::array<std::string_view, 2> names = {"runs.fmd", "runs.fmd.ssa"};
  queries.resize(4);
  const Job job = [](const auto& context) { print_matches(context, {.most_sites = 8}, {}); };
  const std::vector<Line> expected = query(genome, queries, TinyGenome::resident_plan(), job, names[0]);
  int refusals = 0;
  for (int trial = 0; trial < 24; ++trial) {
    const size_t file = trial % 3 == 0 ? 0 : 1;
    std::string content = whole[file];
    const size_t at =
        round_down(trial < 3 ? content.size() - 1 : pick(random, 0, content.size() - 1), kSectorBytes);
    std::fill_n(&content[at], std::min(kSectorBytes, content.size() - at), '\0');
    genome.dir.write(names[file], content);
    try {
      const MemoryPlan plan = trial % 2 == 0 ? TinyGenome::resident_plan() : genome.out_of_core_plan();
      EXPECT_TRUE(query(genome, queries, plan, job, names[0]) == expected) << names[file] << " at " << at;
    } catch (const Error& error) {
      EXPECT_THAT(error.what(), ::testing::HasSubstr(std::string(names[file]) + " is "));
      ++refusals;
    }
    genome.dir.write(names[file], whole[file]);
  }
  EXPECT_GT(refusals, 12);
}

INSTANTIATE_TEST_SUITE_P(Seeds, RunQueries, ::testing::Range(0, 3));

}  // namespace
}  // namespace shrew::test
