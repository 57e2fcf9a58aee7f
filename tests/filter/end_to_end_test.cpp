// The rule of filter --end-to-end, against --all and against a scan of every start in the genome.

#include "fixture/tiny_genome.hpp"
#include "modes/all/all_mode.hpp"
#include "modes/all/edit_choice.hpp"
#include "modes/all/end_to_end_mode.hpp"
#include "support/oracles.hpp"

namespace shrew::test {
namespace {

/// By name, and by whether it is the second of its pair.
using EditsByRead = std::map<std::pair<std::string, bool>, int>;

EditsByRead edits_of_primaries(const std::vector<SamRecord>& records) {
  EditsByRead edits;
  for (const SamRecord& record : records)
    if (record.primary() && (record.flag & 0xc) == 0)
      edits[{record.name, (record.flag & 0x80) != 0}] = record.number("NM");
  return edits;
}

class EndToEndRule : public ::testing::TestWithParam<uint32_t> {
 protected:
  EndToEndRule() {
    std::string all;
    for (const NamedSequence& contig : genome.contigs) all += contig.letters;
    for (size_t i = 0; i < 160; ++i) {
      std::string letters = all.substr(random() % (all.size() - 200), pick(random, 12 + 6 * GetParam(), 160));
      for (char& letter : letters)
        if (base_of(letter) == kAmbiguous) letter = "ACGTN"[random() % 5];
      letters = mutated(random, letters, pick(random, 0, GetParam() + 1));
      (i % 2 == 0 ? pairs.first : pairs.second)
          .push_back({std::to_string(i / 2), random() % 2 == 0 ? letters : reverse_complement(letters)});
    }
  }

  static Sequences make_contigs(Random& random) {
    Sequences contigs = awkward_genome(random, 5000);
    contigs.push_back({"repeats", genome_with_repeats(random, 14'000)});
    return contigs;
  }

  Random random{GetParam()};
  TinyGenome genome{make_contigs(random)};
  SimulatedPairs pairs;
};

TEST_P(EndToEndRule, WithoutACapSettlesJustTheReadsWithAHit) {
  for (const Sequences& mates : {Sequences{}, pairs.second}) {
    const EditsByRead expected =
        edits_of_primaries(genome.map_with(AllMode({.search = {.edits = GetParam()}}), pairs.first, mates));
    EXPECT_GT(expected.size(), 20U);
    for (const uint32_t text_switch : {8, 1}) {
      const EndToEndMode mode(
          {.search = {.edits = GetParam(), .max_partials = 0, .text_switch = text_switch}});
      const std::vector<SamRecord> records = genome.map_with(mode, pairs.first, mates);
      EXPECT_EQ(edits_of_primaries(records), expected);
      EXPECT_EQ(records.size(), expected.size());
      EXPECT_NE(genome.unmapped, "");
      EXPECT_EQ(genome.map_with(mode, pairs.first, mates, genome.out_of_core_plan(2)), records);
    }
  }
}

TEST_P(EndToEndRule, WithAnyCapNoAlignmentHasFewerEditsAndATieHasMapqZero) {
  std::vector<size_t> settled;
  for (const uint32_t cap : {0, 1}) {
    const EndToEndMode mode({.search = {.edits = GetParam(), .max_partials = cap, .text_switch = 0}});
    const std::vector<SamRecord> records = genome.map_with(mode, pairs.first);
    settled.push_back(records.size());
    for (const SamRecord& record : records) {
      const int own = rescore(record, genome.letters_of(record.contig)).edits;
      ASSERT_EQ(own, record.number("NM")) << record;
      for (const NamedSequence& contig : genome.contigs) {
        for (const std::string& letters : {record.letters, reverse_complement(record.letters)}) {
          const std::vector<int> edits = edits_at_each_start(letters, contig.letters);
          for (int64_t at = 0; at < std::ssize(edits); ++at) {
            if (edits[at] > own + 1) continue;
            ASSERT_GE(edits[at], own) << record;
            if (contig.name == record.contig && std::abs(at - record.position) <= 4 * (own + 1)) continue;
            ASSERT_LE(record.mapq, edits[at] == own ? 0 : 32) << record;
          }
        }
      }
    }
    EXPECT_EQ(genome.map_with(mode, pairs.first, {}, genome.out_of_core_plan(3)), records);
  }
  const bool cap_bites = GetParam() > 0;
  EXPECT_EQ(settled[1] < settled[0], cap_bites);
}

INSTANTIATE_TEST_SUITE_P(Edits, EndToEndRule, ::testing::Values(0, 2, 5));

TEST(EndToEnd, TiesAreDrawnEvenly) {
  Random random(1);
  const std::string unit = random_letters(random, 300);
  std::string letters;
  for (int copy = 0; copy < 25; ++copy)
    letters += (copy < 13 ? unit : reverse_complement(unit)) + random_letters(random, 1200);
  TinyGenome genome({{"a", letters}});
  SimulatedPairs pairs;
  for (int i = 0; i < 2500; ++i) {
    pairs.first.push_back({std::to_string(i), unit.substr(i % 50, 60)});
    pairs.second.push_back({std::to_string(i), reverse_complement(unit.substr(190 + i / 50, 60))});
  }
  for (const Sequences& mates : {Sequences{}, pairs.second}) {
    std::array<int, 25> drawn{};
    for (const SamRecord& record : genome.map_with(EndToEndMode({}), pairs.first, mates)) {
      ASSERT_EQ(record.mapq, 0) << record;
      ASSERT_EQ((record.flag & 2) != 0, !mates.empty()) << record;
      if ((record.flag & 0x80) == 0) ++drawn.at(record.position / 1500);
    }
    // Four standard deviations.
    EXPECT_THAT(drawn, ::testing::Each(::testing::AllOf(::testing::Ge(60), ::testing::Le(140))));
  }
}

TEST(EndToEnd, AMateDecidesAmongTheBestHitsOnly) {
  Random random(2);
  const std::string letters = random_letters(random, 20'000);
  const auto at = [&](size_t begin) { return letters.substr(begin, 100); };
  const std::string misread = with_mismatch(at(3000), 50);
  TinyGenome genome({{"a", letters}, {"b", at(1000) + misread + at(1000)}});
  SimulatedPairs pairs = simulate_pairs(random, letters, 300, 0);
  const auto add = [&](const std::string& name, const std::string& first, size_t mate_at) {
    pairs.first.push_back({name, first});
    pairs.second.push_back({name, reverse_complement(at(mate_at))});
  };
  add("tied", at(1000), 1200);
  add("misread", misread, 3200);
  add("too_far", at(5000), 5800);
  add("foreign", random_letters(random, 100), 7000);
  std::map<std::string, SamRecord> firsts;
  for (const SamRecord& record : genome.map_with(EndToEndMode({}), pairs.first, pairs.second))
    firsts.emplace(record.name, record);

  const auto summary = [&](const std::string& name) {
    const SamRecord& record = firsts.at(name);
    return std::tuple(record.contig, record.position, (record.flag & 2) != 0,
                      record.mapq >= 50 ? 50 : record.mapq);
  };
  EXPECT_EQ(summary("tied"), std::tuple("a", 1000, true, 50));
  EXPECT_EQ(summary("misread"), std::tuple("b", 100, false, 0));
  EXPECT_EQ(summary("too_far"), std::tuple("a", 5000, false, 50));  // So the insert size was estimated.
  EXPECT_FALSE(firsts.contains("foreign"));
}

TEST(EndToEnd, APairIsHandedOnRatherThanSplitAmongTooManyTies) {
  Random random(3);
  const std::string unit = random_letters(random, 40);
  constexpr size_t kCopies = 2 * EditEvidence::kMostKept;
  Sequences contigs;
  SimulatedPairs pairs;
  for (size_t copy = 0; copy < kCopies; ++copy) {
    const std::string own = random_letters(random, 40);
    contigs.push_back({std::to_string(copy), unit + own});
    if (copy >= 20) continue;
    pairs.first.push_back({std::to_string(copy), unit});
    pairs.second.push_back({std::to_string(copy), reverse_complement(own)});
  }
  TinyGenome genome(contigs);
  EXPECT_EQ(genome.map_with(EndToEndMode({}), pairs.first).size(), 20U);
  const std::vector<SamRecord> records = genome.map_with(EndToEndMode({}), pairs.first, pairs.second);
  for (const SamRecord& record : records) EXPECT_EQ(record.contig, record.name);
  EXPECT_NE(records.size(), 0U);
  EXPECT_NE(genome.unmapped, "");
}

TEST(EndToEnd, OfAlignmentsWithAsFewEditsThatWithFewestGapsIsWritten) {
  Random random(4);
  TinyGenome genome({{"a", random_letters(random, 5000)}});
  const std::string& letters = genome.contigs[0].letters;
  Sequences reads;
  for (size_t at = 100; at < 4000; at += 100) {
    reads.push_back({"100M", with_mismatch(letters.substr(at, 100), at % 200 == 0 ? 0 : 99)});
    reads.push_back({"[0-9]+M4D[0-9]+M", letters.substr(at, 50) + letters.substr(at + 54, 50)});
  }
  const std::vector<SamRecord> records = genome.map_with(EndToEndMode({}), reads);
  EXPECT_EQ(records.size(), reads.size());
  for (const SamRecord& record : records) {
    EXPECT_THAT(record.cigar, ::testing::MatchesRegex(record.name));
    EXPECT_EQ(record.position % 100, 0) << record;
    EXPECT_GT(record.mapq, 20) << record;
  }
}

}  // namespace
}  // namespace shrew::test
