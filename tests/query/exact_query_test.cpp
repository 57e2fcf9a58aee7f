#include "core/error.hpp"
#include "query/print_matches.hpp"
#include "query/query_fixture.hpp"

namespace shrew::test {
namespace {

using ::testing::ElementsAre;
using Kind = MatchOutput::Kind;

/// Compares every query position with every reference position of both strands.
std::vector<Line> smems_by_brute_force(const Sequences& contigs, const NamedSequence& query,
                                       MatchOptions options) {
  struct Place {
    size_t contig;
    char strand;
    size_t offset;  ///< Along that strand.
  };
  std::string text;
  std::vector<Place> places;
  for (const char strand : {'+', '-'}) {
    for (size_t contig = 0; contig < contigs.size(); ++contig) {
      text += (strand == '+' ? contigs[contig].letters : reverse_complement(contigs[contig].letters)) + '$';
      for (size_t offset = 0; places.size() < text.size(); ++offset)
        places.push_back({contig, strand, offset});
    }
  }
  std::vector<Line> lines;
  std::vector<uint32_t> shared(text.size() + 1);
  std::vector<uint32_t> lengths;
  size_t last_end = 0;
  for (size_t begin = query.letters.size(); begin-- > 0;) {
    const char letter = base_of(query.letters[begin]) < kBaseCount ? query.letters[begin] : '?';
    lengths.clear();
    for (size_t at = 0; at < text.size(); ++at)
      if ((shared[at] = text[at] == letter ? shared[at + 1] + 1 : 0) >= options.least_length)
        lengths.push_back(shared[at]);
    if (lengths.size() < options.least_count) continue;
    std::ranges::sort(lengths, std::greater{});
    const size_t length = lengths[options.least_count - 1];
    if (begin + length == last_end) lines.pop_back();  // This one contains it.
    last_end = begin + length;
    const auto count =
        std::to_string(std::ranges::count_if(lengths, [&](uint32_t own) { return own >= length; }));
    Line& line = lines.emplace_back(Line{query.name, std::to_string(begin), std::to_string(last_end), count});
    if (options.most_sites == 0) continue;
    line.push_back(count);
    std::vector<std::tuple<char, size_t, size_t>> sites;
    for (size_t at = 0; at < text.size(); ++at) {
      if (shared[at] < length) continue;
      const auto [contig, strand, offset] = places[at];
      sites.emplace_back(strand, contig,
                         strand == '+' ? offset : contigs[contig].letters.size() - offset - length);
    }
    std::ranges::sort(sites);
    for (const auto& [strand, contig, start] : sites)
      line.push_back(fmt::format("{}:{}:{}", contigs[contig].name, strand, start));
  }
  std::ranges::reverse(lines);
  return lines;
}

/// Reads, and long mosaics of the contigs, on both strands.
Sequences awkward_queries(Random& random, const Sequences& contigs) {
  const auto excerpt = [&](size_t most) {
    const std::string& letters = contigs[random() % contigs.size()].letters;
    const std::string part =
        letters.substr(random() % 2 == 0 ? 0 : random() % letters.size(), pick(random, 1, most));
    return random() % 2 == 0 ? part : reverse_complement(part);
  };
  Sequences queries = {{"empty", ""}, {"n", "NNNN"}, {"a", repeated("A", 700)}};
  for (int i = 0; i < 25; ++i) queries.push_back({"read" + std::to_string(i), excerpt(120) + excerpt(40)});
  for (int i = 0; i < 3; ++i) {
    std::string letters;
    while (letters.size() < 1500) letters += excerpt(1500) + random_letters(random, random() % 3, "ACGTN");
    queries.push_back({"long" + std::to_string(i), mutated(random, letters, i)});
  }
  return queries;
}

/// An awkward genome, with long copies that diverge at different places, so that long matches overlap.
Sequences genome_with_copies(Random& random) {
  Sequences contigs = awkward_genome(random, 3000);
  const std::string common = random_letters(random, 1400);
  for (size_t i = 0; i < 5; ++i) {
    const std::string copy = mutated(random, common, i).substr(random() % 400, pick(random, 700, 1400));
    contigs.push_back({"copy" + std::to_string(i), i % 2 == 0 ? copy : reverse_complement(copy)});
  }
  contigs.push_back({"array", repeated(random_letters(random, pick(random, 1, 90)), 1200)});
  return contigs;
}

std::vector<Line> matches_of(const TinyGenome& genome, const Sequences& queries, MatchOptions options,
                             MatchOutput output = {}, const MemoryPlan& plan = TinyGenome::resident_plan()) {
  return query(genome, queries, plan, [&](const auto& context) { print_matches(context, options, output); });
}

/// Batches so small that long queries are spread over several.
MemoryPlan in_small_batches(MemoryPlan plan) {
  plan.read_bytes = 24 * kKiB;
  return plan;
}

TEST(Smems, EqualThoseOfBruteForce) {
  size_t long_matches = 0;
  for (uint32_t seed = 0; seed < 12; ++seed) {
    Random random(seed);
    const TinyGenome genome(genome_with_copies(random), seed % 2 == 0 ? 8 : 32);
    const Sequences queries = awkward_queries(random, genome.contigs);
    const MatchOptions options{std::array{19U, 5U, 40U, 300U}[seed % 4], 1 + seed % 3,
                               seed < 6 ? 100'000U : 0};
    std::vector<Line> expected;
    for (const NamedSequence& one : queries)
      std::ranges::copy(smems_by_brute_force(genome.contigs, one, options), std::back_inserter(expected));
    for (const Line& line : expected) long_matches += std::stoi(line[2]) - std::stoi(line[1]) > 600 ? 1 : 0;
    ASSERT_EQ(matches_of(genome, queries, options), expected) << seed;
    ASSERT_EQ(matches_of(genome, queries, options, {}, in_small_batches(genome.out_of_core_plan(2))),
              expected)
        << seed;
  }
  EXPECT_GT(long_matches, 10U);
}

TEST(Smems, SomeOfTheirPositionsAreTheSameInAnyBatch) {
  Random random(1);
  const TinyGenome genome(genome_with_copies(random));
  const Sequences queries = awkward_queries(random, genome.contigs);
  const MatchOptions options{.least_count = 3, .most_sites = 2};
  const std::vector<Line> lines = matches_of(genome, queries, options);
  EXPECT_THAT(lines, ::testing::Each(::testing::SizeIs(7)));
  EXPECT_EQ(matches_of(genome, queries, options, {}, in_small_batches(genome.out_of_core_plan(3))), lines);
}

TEST(Smems, ARepeatThatCannotBeCutOrHeldIsRefused) {
  const TinyGenome genome(Sequences{{"a", repeated("A", 20'000)}});
  EXPECT_THAT(matches_of(genome, genome.contigs, {}), ElementsAre(ElementsAre("a", "0", "20000", "1")));
  EXPECT_THAT(
      [&] {
        (void)matches_of(genome, genome.contigs, {}, {}, in_small_batches(TinyGenome::resident_plan()));
      },
      ::testing::ThrowsMessage<Error>(::testing::HasSubstr("raise --memory")));
}

TEST(Smems, GapsAndCoverageAreWhatTheyLeaveAndCover) {
  Random random(2);
  const TinyGenome genome(Sequences{{"a", random_letters(random, 2000)}});
  // More gaps than are held in memory.
  const Sequences queries = {{"many", repeated(genome.contigs[0].letters.substr(0, 30) + "NN", 32 * 5000)},
                             {"few", "NNN" + genome.contigs[0].letters + "N"},
                             {"none", "NN"}};
  const MemoryPlan plan = in_small_batches(TinyGenome::resident_plan());
  std::vector<Line> gaps;
  for (int end = 32; end <= 160'000; end += 32)
    gaps.push_back({"many", std::to_string(end - 2), std::to_string(end), "160000"});
  gaps.push_back({"few", "0", "3", "2004"});
  gaps.push_back({"none", "0", "2", "2"});
  EXPECT_EQ(matches_of(genome, queries, {}, {Kind::kGaps, 2}, plan), gaps);
  EXPECT_EQ(matches_of(genome, queries, {}, {Kind::kCoverage}, plan),
            (std::vector<Line>{{"many", "160000", "150000"}, {"few", "2004", "2000"}, {"none", "2", "0"}}));
}

TEST(Counts, EqualThoseOfAScan) {
  for (uint32_t seed = 0; seed < 4; ++seed) {
    Random random(seed);
    const TinyGenome genome(genome_with_copies(random));
    Sequences queries = awkward_queries(random, genome.contigs);
    for (const auto& [name, letters] : genome.contigs)
      for (const size_t length : {1, 3, 12, 288, 600, 100'000})
        queries.push_back({name, letters.substr(random() % letters.size() / 4, length)});
    std::vector<Line> expected;
    for (const auto& [name, letters] : queries) {
      Line sites;
      for (const char strand : {'+', '-'}) {
        if (letters.empty() || letters.find_first_not_of("ACGT") != std::string::npos) break;
        const std::string pattern = strand == '+' ? letters : reverse_complement(letters);
        for (const NamedSequence& contig : genome.contigs)
          for (size_t at = 0; (at = contig.letters.find(pattern, at)) != std::string::npos; ++at)
            sites.push_back(fmt::format("{}:{}:{}", contig.name, strand, at));
      }
      const std::string count = std::to_string(sites.size());
      sites.insert(sites.begin(), {name, std::to_string(letters.size()), count, count});
      expected.push_back(sites);
    }
    for (const MemoryPlan& plan : {TinyGenome::resident_plan(2), in_small_batches(genome.out_of_core_plan())})
      ASSERT_EQ(matches_of(genome, queries, {.most_sites = 100'000}, {Kind::kCounts}, plan), expected)
          << seed;
  }
}

}  // namespace
}  // namespace shrew::test
