// `aln` where a read, or its gap, could go to many places.

#include <cmath>
#include <numeric>
#include <set>

#include "fixture/tiny_genome.hpp"
#include "modes/aln/aln_mode.hpp"

namespace shrew::test {
namespace {

class AlnRepeats : public ::testing::Test {
 protected:
  /// One contig for each copy, named by its number. The first are forward.
  Sequences copies_of(const std::string& element, size_t forward, size_t reverse) {
    Sequences contigs;
    while (contigs.size() < forward + reverse)
      contigs.push_back({std::to_string(contigs.size()),
                         random_letters(random, 30) +
                             (contigs.size() < forward ? element : reverse_complement(element)) +
                             random_letters(random, 30)});
    return contigs;
  }
  static Sequences times(size_t count, const std::string& letters) {
    Sequences reads;
    while (reads.size() < count) reads.push_back({std::to_string(reads.size()), letters});
    return reads;
  }
  /// Each copy must have had about its share of the first reads, and so must the first `some` together.
  static void expect_even(const std::vector<SamRecord>& records, size_t copies, size_t some) {
    std::vector<double> counts(copies);
    double total = 0;
    for (const SamRecord& record : records) {
      ASSERT_TRUE(record.mapped() && record.mapq == 0) << record;
      if ((record.flag & 128) != 0) continue;
      ++counts.at(std::stoul(record.contig));
      ++total;
    }
    const auto number = static_cast<double>(copies);
    const double share = static_cast<double>(some) / number;
    EXPECT_NEAR(std::accumulate(counts.begin(), counts.begin() + some, 0.0), total * share,
                4 * std::sqrt(total * share * (1 - share)))
        << some << " of " << copies;
    double chi_square = 0;
    for (const double count : counts) chi_square += std::pow(count - total / number, 2) / (total / number);
    EXPECT_LT(chi_square, number + 5 * std::sqrt(2 * number)) << some << " of " << copies;
  }

  Random random{11};
};

TEST_F(AlnRepeats, EachCopyOnEitherStrandHasTheSameChance) {
  const std::string element = random_letters(random, 60);
  for (const auto& [forward, reverse] : {std::pair<size_t, size_t>(52, 48), {20, 300}, {3, 2}}) {
    TinyGenome genome(copies_of(element, forward, reverse));
    expect_even(genome.map_with(AlnMode({}), times(1000, element)), forward + reverse, forward);
  }
}

TEST_F(AlnRepeats, CopiesThatDifferFromTheReadInDifferentBasesHaveTheSameChance) {
  const std::string element = random_letters(random, 60);
  Sequences contigs;
  for (const auto& [at, count] : {std::pair<size_t, size_t>(5, 40), {25, 5}, {50, 150}})
    for (const NamedSequence& copy : copies_of(with_mismatch(element, at), count, 0))
      contigs.push_back({std::to_string(contigs.size()), copy.letters});
  TinyGenome genome(contigs);
  expect_even(genome.map_with(AlnMode({}), times(1000, element)), 195, 45);
}

TEST_F(AlnRepeats, BothReadsOfAPairComeFromOneCopy) {
  const std::string element = random_letters(random, 140);
  TinyGenome genome(copies_of(element, 900, 300));
  for (const bool rescues : {true, false}) {
    const std::vector<SamRecord> records = genome.map_with(
        AlnMode({.insert_model = InsertModel::normal(140, 10), .rescues = rescues}),
        times(500, element.substr(0, 40)), times(500, reverse_complement(element).substr(0, 40)));
    expect_even(records, 1200, 900);
    for (const SamRecord& record : records)
      ASSERT_TRUE((record.flag & 2) != 0 && record.tags.at("XT") == "R") << record;
  }
}

TEST_F(AlnRepeats, AGapIsLeftAlignedWhereverTheReadStarts) {
  const std::string left = random_letters(random, 149) + "T";
  const std::string right = "T" + random_letters(random, 149);
  TinyGenome genome({{"locus", left + repeated("CAG", 27) + right}});
  Sequences reads;
  for (const size_t length : {24, 30}) {
    const std::string sample = std::string(left).append(repeated("CAG", length)).append(right);
    for (size_t start = 90; start < 147; ++start)
      for (const std::string& letters :
           {sample.substr(start, 100), reverse_complement(sample.substr(start, 100))})
        reads.push_back({std::to_string(reads.size()), letters});
  }
  size_t gapped = 0;
  for (const SamRecord& record : genome.map_with(AlnMode({}), reads)) {
    if (!record.mapped() || record.number("XO") == 0) continue;
    ++gapped;
    ASSERT_EQ(std::pair(record.position + record.operations()[0].first, record.number("NM")),
              std::pair(int64_t{150}, 3))
        << record;
  }
  EXPECT_GT(gapped, reads.size() / 2);
}

TEST_F(AlnRepeats, NoPlaceInATandemRepeatCountsTwice) {
  Sequences contigs;
  Sequences reads;
  for (const std::string_view unit : {"A", "CA", "GAT", "TTAGG"}) {
    contigs.push_back({std::string(unit), mutated(random, repeated(unit, 900), 20)});
    for (int i = 0; i < 25; ++i)
      reads.push_back(
          {std::to_string(reads.size()),
           mutated(random, contigs.back().letters.substr(pick(random, 0, 800), pick(random, 20, 40)),
                   i % 4)});
  }
  TinyGenome genome(contigs);
  for (const bool all_strata : {false, true}) {
    const std::vector<SamRecord> counted =
        genome.map_with(AlnMode({.most_differences = 3, .all_strata = all_strata}), reads);
    const std::vector<SamRecord> listed = genome.map_with(
        AlnMode({.most_differences = 3, .all_strata = all_strata, .most_listed = 2000}), reads);
    for (size_t i = 0; i < reads.size(); ++i) {
      SamRecord record = listed[i];
      if (!record.mapped()) continue;
      std::set<std::string> places;
      for (const std::string& hit : split(record.tags["XA"], ';'))
        if (!hit.empty()) places.insert(hit.substr(0, hit.find(',', hit.find(',') + 1)));
      ASSERT_EQ(record.number("X0") + record.number("X1"), static_cast<int>(places.size()) + 1) << record;
      ASSERT_EQ(std::pair(counted[i].number("X0"), counted[i].number("X1")),
                std::pair(record.number("X0"), record.number("X1")))
          << counted[i];
    }
  }
}

TEST_F(AlnRepeats, ALongReadOfATandemRepeatIsCountedInFull) {
  TinyGenome genome({{"array", random_letters(random, 99) + "G" + repeated("CA", 1100) + "G" +
                                   random_letters(random, 99)}});
  std::string inside = repeated("CA", 1000);
  for (const size_t at : {200, 501, 800}) inside[at] = 'T';
  const std::string gapped = repeated("CA", 500) + "T" + repeated("CA", 500);
  const std::vector<SamRecord> records = genome.map_with(
      AlnMode({}), {{"inside", inside}, {"gapped", gapped}, {"too_long", repeated("CA", 1200)}});
  EXPECT_EQ(std::pair(records[0].number("X0"), records[0].number("NM")), std::pair(51, 3));
  EXPECT_EQ(std::pair(records[1].number("X0"), records[1].cigar), std::pair(51, std::string("500M1I500M")));
  EXPECT_FALSE(records[2].mapped());
}

// What spills from small queues stands for the work. A branch for each place of a gap would spill 50M.
TEST_F(AlnRepeats, ALongReadOfATandemRepeatIsNotFollowedBaseByBase) {
  TinyGenome genome({{"array", random_letters(random, 20'000) + repeated("CA", 500) + "G"}});
  std::string read = repeated("CA", 600);
  for (const size_t at : {100, 301, 500}) read[at] = 'T';
  EXPECT_FALSE(genome.map_with(AlnMode({}), {{"read", read}}, {}, genome.out_of_core_plan())[0].mapped());
  EXPECT_LT(genome.report.spilled_bytes, kMiB);
}

}  // namespace
}  // namespace shrew::test
