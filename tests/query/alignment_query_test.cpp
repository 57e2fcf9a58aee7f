#include <fmt/ranges.h>

#include <edlib.h>

#include <map>

#include "core/error.hpp"
#include "query/print_alignments.hpp"
#include "query/query_fixture.hpp"

namespace shrew::test {
namespace {

/// Gotoh's full matrix. No alignment crosses an ambiguous letter of the reference.
int smith_waterman(std::string_view query, std::string_view text, const SwOptions& scores) {
  std::vector<int> best(query.size() + 1);
  std::vector<int> deleted(query.size() + 1);
  int top = 0;
  for (const char letter : text) {
    for (int i = 1, diagonal = 0, inserted = 0; i <= static_cast<int>(query.size()); ++i) {
      deleted[i] = std::max(deleted[i], best[i] - scores.gap_open) - scores.gap_extension;
      inserted = std::max(inserted, best[i - 1] - scores.gap_open) - scores.gap_extension;
      const int paired = diagonal + (letter == query[i - 1] ? scores.match : -scores.mismatch);
      diagonal = std::exchange(best[i], std::max({0, paired, deleted[i], inserted}));
      if (base_of(letter) >= kBaseCount) best[i] = deleted[i] = 0;
      top = std::max(top, best[i]);
    }
  }
  return top;
}

std::string tag(const Line& line, std::string_view name) {
  const auto field =
      std::ranges::find_if(line, [&](const std::string& text) { return text.starts_with(name); });
  return field == line.end() ? "" : field->substr(5);
}

/// Follows the line's CIGAR over the real sequences, and checks its score and its cs tag.
void expect_true_to_sequences(const Line& line, const std::string& query, const std::string& contig,
                              const SwOptions& scores) {
  std::string own = query.substr(std::stoi(line[2]), std::stoi(line[3]) - std::stoi(line[2]));
  if (line[4] == "-") own = reverse_complement(own);
  const auto lower = [](char letter) { return "acgtn"[base_of(letter)]; };
  size_t in_query = 0;
  size_t in_contig = std::stoi(line[7]);
  int score = 0;
  std::string differences;
  std::istringstream cigar(tag(line, "cg:"));
  char kind = 0;
  for (int length = 0; cigar >> length >> kind;) {
    if (kind == '=') differences += fmt::format(":{}", length);
    if (kind == 'I' || kind == 'D') {
      differences += kind == 'I' ? '+' : '-';
      score -= scores.gap_open + length * scores.gap_extension;
    }
    for (; length > 0; --length) {
      if (kind == 'I' || kind == 'D') {
        differences += lower(kind == 'I' ? own.at(in_query++) : contig.at(in_contig++));
        continue;
      }
      ASSERT_EQ(own.at(in_query) == contig.at(in_contig), kind == '=');
      score += kind == '=' ? scores.match : -scores.mismatch;
      if (kind == 'X') differences += {'*', lower(contig[in_contig]), lower(own[in_query])};
      ++in_query;
      ++in_contig;
    }
  }
  EXPECT_EQ(in_query, own.size());
  EXPECT_EQ(std::to_string(in_contig), line[8]);
  EXPECT_EQ(std::to_string(score), tag(line, "AS:"));
  EXPECT_EQ(differences, tag(line, "cs:"));
}

std::vector<Line> alignments_of(const TinyGenome& genome, const Sequences& queries, const SwOptions& options,
                                const MemoryPlan& plan = TinyGenome::resident_plan(),
                                PafOptions paf = {.unaligned = true}) {
  return query(genome, queries, plan, [&](const auto& context) { print_alignments(context, options, paf); });
}

TEST(LocalAlignment, WithoutLimitsScoresAsSmithWaterman) {
  for (int seed = 0; seed < 6; ++seed) {
    Random random(seed);
    const TinyGenome genome(awkward_genome(random, 1000));
    const SwOptions options{1 + seed % 2, 3, seed < 4 ? 5 : 1, 2, 0, SwOptions::kUnlimitedBand, 0};
    Sequences queries;
    while (queries.size() < 25) {
      const std::string& letters = genome.contigs[random() % genome.contigs.size()].letters;
      std::string part = letters.substr(random() % letters.size(), 70);
      if (part.size() > 50 && random() % 2 == 0)
        part.erase(25, random() % 6).insert(12, random_letters(random, random() % 3));
      if (part.size() > 20) part = mutated(random, part, random() % 5);
      part += random_letters(random, 5, "ACGTN");
      queries.push_back({"q", random() % 2 == 0 ? part : reverse_complement(part)});
    }
    MemoryPlan plan = seed == 0 ? genome.out_of_core_plan(2) : TinyGenome::resident_plan(2);
    plan.read_bytes = 32 * kMiB;
    const std::vector<Line> lines = alignments_of(genome, queries, options, plan);
    ASSERT_EQ(lines.size(), queries.size());
    for (size_t i = 0; i < queries.size(); ++i) {
      int expected = 0;
      for (const NamedSequence& contig : genome.contigs)
        for (const std::string& strand : {contig.letters, reverse_complement(contig.letters)})
          expected = std::max(expected, smith_waterman(queries[i].letters, strand, options));
      ASSERT_EQ(tag(lines[i], "AS:"), expected > 0 ? std::to_string(expected) : "")
          << seed << ' ' << queries[i].letters;
      if (expected > 0)
        expect_true_to_sequences(lines[i], queries[i].letters, genome.letters_of(lines[i][5]), options);
    }
  }
}

TEST(LocalAlignment, IsTheSameUnderAnyPlan) {
  Random random(7);
  const TinyGenome genome(Sequences{{"a", genome_with_repeats(random, 30'000)}});
  Sequences queries = simulate_pairs(random, genome.contigs[0].letters, 60, 4).first;
  // It needs more than one thread's share of the memory.
  queries.push_back({"long", mutated(random, genome.contigs[0].letters.substr(0, 1500), 20)});
  const std::vector<Line> lines = alignments_of(genome, queries, {});
  EXPECT_EQ(alignments_of(genome, queries, {}, genome.out_of_core_plan(4)), lines);
  for (size_t i = 0; i < queries.size(); ++i)
    expect_true_to_sequences(lines.at(i), queries[i].letters, genome.contigs[0].letters, {});
  EXPECT_GT(std::stoi(tag(lines.back(), "AS:")), 1300);

  EXPECT_THAT([&] { (void)alignments_of(genome, genome.contigs, {}); },
              ::testing::ThrowsMessage<Error>(::testing::HasSubstr("query 'a' takes more than")));
}

TEST(LocalAlignment, CountsItsHitsInTheQueryAndTheReference) {
  Random random(8);
  const std::string unit = random_letters(random, 40);
  const TinyGenome genome(Sequences{{"a", "C" + unit + "C"}, {"b", reverse_complement(unit)}, {"c", unit}});
  const std::vector<Line> lines =
      alignments_of(genome, {{"q", "N" + unit + "N" + unit}, {"none", "ACGT"}}, {},
                    TinyGenome::resident_plan(), {.most_sites = 5, .sequence = true});
  EXPECT_THAT(lines,
              ::testing::ElementsAre(::testing::ElementsAre(
                  "q", "82", "1", "41", "+", "a", "42", "1", "41", "40", "40", "255", "AS:i:40", "qh:i:2",
                  "rh:i:3", "NM:i:0", "cg:Z:40=", "cs:Z::40", "rs:Z:" + unit, "ap:Z:c,+,0;b,-,0;")));
}

/// Fifty copies of a region, on either strand. Variants lie well apart, so each window's alleles are clear.
class Haplotypes : public ::testing::Test {
 protected:
  static constexpr size_t kLength = 1001;

  Haplotypes() {
    std::vector<size_t> sites;
    for (size_t site = 20; site < kLength; site += 25) sites.push_back(site);
    for (int copy = 0; copy < 50; ++copy) {
      std::vector<std::string>& letters = copies.emplace_back();
      for (const char letter : region) letters.emplace_back(1, letter);
      for (const size_t site : sites) {
        if (random() % 100 >= site % 7 * 6) continue;
        const std::array<std::string, 4> variants = {
            with_mismatch(letters[site], 0), with_mismatch(letters[site], 0), "", letters[site] + "GA"};
        letters[site] = variants[site / 25 % 4];
      }
      const std::string whole = window(copy, 0, kLength);
      contigs.push_back({"copy" + std::to_string(copy), copy % 3 == 0 ? reverse_complement(whole) : whole});
    }
  }

  [[nodiscard]] std::string window(size_t copy, size_t begin, size_t length) const {
    return fmt::format("{}", fmt::join(std::span(copies[copy]).subspan(begin, length), ""));
  }
  [[nodiscard]] std::map<std::string, int> alleles(size_t begin) const {
    std::map<std::string, int> counts;
    for (size_t copy = 0; copy < copies.size(); ++copy) ++counts[window(copy, begin, 101)];
    return counts;
  }

  Random random{9};
  const std::string region = random_letters(random, kLength);
  std::vector<std::vector<std::string>> copies;  ///< What each base of the region has become.
  Sequences contigs;
};

TEST_F(Haplotypes, HapdivFindsThoseThatWerePlanted) {
  std::vector<Line> expected;
  for (size_t begin = 0; begin + 101 <= kLength; begin += 50) {
    std::array<int, 7> copies_by_edits{};
    int most_edits = 0;
    for (const auto& [allele, count] : alleles(begin)) {
      const EdlibAlignResult result = edlibAlign(&region[begin], 101, allele.data(),
                                                 static_cast<int>(allele.size()), edlibDefaultAlignConfig());
      copies_by_edits[std::min(result.editDistance, 6)] += count;
      most_edits = std::max(most_edits, result.editDistance);
      edlibFreeAlignResult(result);
    }
    Line& line =
        expected.emplace_back(Line{"region", std::to_string(begin), std::to_string(begin + 101),
                                   std::to_string(alleles(begin).size()), std::to_string(most_edits)});
    for (const int count : copies_by_edits) line.push_back(std::to_string(count));
  }
  const TinyGenome genome(contigs);
  for (const MemoryPlan& plan : {TinyGenome::resident_plan(), genome.out_of_core_plan(2)})
    EXPECT_EQ(query(genome, {{"region", region}}, plan,
                    [](const auto& context) { print_diversity(context, SwOptions::for_haplotypes(), {}); }),
              expected);
}

TEST_F(Haplotypes, EndToEndListsEachWithItsCount) {
  const TinyGenome genome(contigs);
  std::map<std::string, int> found;
  for (const Line& line : alignments_of(genome, {{"q", region.substr(100, 101)}}, SwOptions::for_haplotypes(),
                                        TinyGenome::resident_plan(), {.sequence = true})) {
    found[tag(line, "rs:")] += std::stoi(tag(line, "rh:"));
    expect_true_to_sequences(line, region.substr(100, 101), genome.letters_of(line[5]), {});
  }
  EXPECT_EQ(found, alleles(100));
  EXPECT_GT(found.size(), 4U);
}

TEST_F(Haplotypes, AShorterRepeatIsNotPlacedWithinALongerOne) {
  const std::string flank = region.substr(0, 80) + "G";
  const std::string longer = flank + repeated("AC", 20);
  const TinyGenome genome(Sequences{{"long", longer + "AA"},
                                    {"turned", reverse_complement(longer)},
                                    {"short", flank + repeated("AC", 14) + "TTTTTTTT"}});
  for (const std::string& letters : {longer, reverse_complement(longer)}) {
    const std::vector<Line> lines = alignments_of(genome, {{"q", letters}}, SwOptions::for_haplotypes(),
                                                  TinyGenome::resident_plan(), {.most_sites = 5});
    ASSERT_EQ(lines.size(), 2U);
    EXPECT_EQ(tag(lines[0], "rh:"), "2");
    EXPECT_EQ(lines[1][5] + tag(lines[1], "rh:") + tag(lines[1], "ap:"), "short1");
  }
}

TEST_F(Haplotypes, WindowsKeepTheirPlacesAcrossBatches) {
  const TinyGenome genome(contigs);
  const Sequences queries = {{"a", std::string(1'000'000, 'N') + region}, {"short", "ACGT"}, {"b", region}};
  const std::vector<Line> lines =
      query(genome, queries, TinyGenome::resident_plan(), [](const auto& context) {
        print_diversity(context, SwOptions::for_haplotypes(), {101, 100'000});
      });
  ASSERT_EQ(lines.size(), 12U);
  EXPECT_THAT(std::span(lines[9]).first(4), ::testing::ElementsAre("a", "900000", "900101", "0"));
  EXPECT_EQ(lines[10][1], "1000000");
  EXPECT_EQ(Line(lines[10].begin() + 3, lines[10].end()), Line(lines[11].begin() + 3, lines[11].end()));
}

}  // namespace
}  // namespace shrew::test
