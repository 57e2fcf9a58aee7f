// Kinds of read that real libraries hold, each with the result that it should get.

#include <regex>

#include "fixture/tiny_genome.hpp"
#include "support/oracles.hpp"

namespace shrew::test {
namespace {

class RealLibrary : public ::testing::Test {
 protected:
  [[nodiscard]] std::string dna(size_t length) { return random_letters(random, length); }
  [[nodiscard]] static std::string with_mismatches(std::string letters,
                                                   std::initializer_list<size_t> offsets) {
    for (const size_t offset : offsets) letters = with_mismatch(letters, offset);
    return letters;
  }
  /// Both reads of a fragment that is shorter than they are.
  static void add_read_through(const std::string& fragment, SimulatedPairs& pairs) {
    const std::string dark(100, 'G');
    pairs.first.push_back({"r", (fragment + "AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC" + dark).substr(0, 120)});
    pairs.second.push_back(
        {"r", (reverse_complement(fragment) + "AGATCGGAAGAGCGTCGTGTAGGGAAAGAGTGT" + dark).substr(0, 120)});
  }

  Random random{14};
  const std::string text = dna(20'000);
};

TEST_F(RealLibrary, LongDeletionBeatsAParalogue) {
  Sequences contigs;
  Sequences reads;
  for (size_t size = 17; size < 26; ++size) {
    const std::string source = dna(250 + size);
    const std::string read = source.substr(0, 120) + source.substr(120 + size);
    const std::string name = std::to_string(size);
    contigs.push_back({name, source});
    contigs.push_back({"paralogue" + name, with_mismatches(read, {12, 15, 18, 130, 133, 225, 228})});
    reads.push_back({name, read});
  }
  for (const SamRecord& record : TinyGenome(contigs).map(reads))
    EXPECT_EQ(record.contig, record.name) << record;
}

TEST_F(RealLibrary, ShortDeletionInARepeatIsFoundOrDoubted) {
  for (const size_t copies : {300, 3000}) {
    const std::string source = dna(155);
    const std::string read = source.substr(0, 75) + source.substr(80);
    std::string family;
    for (size_t copy = 0; copy < copies; ++copy)
      family += source.substr(0, 105) + dna(30) + source.substr(50) + dna(30);
    TinyGenome genome(
        {{"source", source}, {"paralogue", with_mismatches(read, {30, 95, 130})}, {"family", family}});
    const SamRecord record = genome.map({{"r", read}}).at(0);
    EXPECT_TRUE(record.contig == "source" || (copies > 300 && record.mapq < 20)) << record;
  }
}

TEST_F(RealLibrary, APartIsWeighedAgainstItsOwnCompetitors) {
  const std::string part = dna(45);
  const std::string twice = dna(45);
  TinyGenome genome(
      {{"a", text}, {"b", dna(50) + part + dna(50) + part.substr(15) + dna(50) + twice + dna(50) + twice}});
  for (const size_t length : {55, 105, 405}) {
    EXPECT_EQ(genome.map({{"r", text.substr(1000, length) + part}}).at(1).mapq, 60) << length;
    EXPECT_EQ(genome.map({{"r", text.substr(1000, length) + twice}}).at(1).mapq, 0) << length;
  }
}

TEST_F(RealLibrary, AReadDoesNotCompeteWithItself) {
  TinyGenome genome({{"a", text}});
  // Around these lengths, clipping the end scores about as much as the gap.
  for (size_t tail = 10; tail < 25; ++tail) {
    for (const bool turned : {false, true}) {
      const std::string read = text.substr(1000, 81) + text.substr(1091, tail);
      const SamRecord record = genome.map({{"r", turned ? reverse_complement(read) : read}}).at(0);
      EXPECT_EQ(record.mapq, 60) << record;
      EXPECT_FALSE(record.tags.contains("XA")) << record;
    }
  }
}

TEST_F(RealLibrary, AMateTooWeakToReportDoesNotBreakATie) {
  TinyGenome genome({{"a", text}, {"b", dna(500) + text.substr(1000, 100) + dna(500)}});
  const std::string mate = with_mismatch(text.substr(1299, 16), 15) + dna(84);
  const std::vector<SamRecord> records =
      genome.map({{"r", text.substr(1000, 100)}}, {{"r", reverse_complement(mate)}});
  EXPECT_EQ(records.at(0).mapq, 0);
  EXPECT_FALSE(records.at(1).mapped());
}

TEST_F(RealLibrary, ChanceDependsOnTheSizeOfTheReference) {
  Sequences guides;
  for (int guide = 0; guide < 500; ++guide) guides.push_back({std::to_string(guide), dna(20)});
  for (const SamRecord& record : TinyGenome(guides).map(guides)) ASSERT_GE(record.mapq, 30) << record;
  const int among_few = TinyGenome(guides).map({guides[0]}).at(0).mapq;
  guides.push_back({"genome", dna(1'000'000)});
  EXPECT_LT(TinyGenome(guides).map({guides[0]}).at(0).mapq, among_few - 5);
}

TEST_F(RealLibrary, AnNCostsOnePointOnEitherSide) {
  for (const int run : {1, 7, 30}) {
    const std::string masked = std::string(text).replace(1070, run, run, 'N');
    for (const SamRecord& record : {TinyGenome({{"a", text}}).map({{"r", masked.substr(1000, 150)}}).at(0),
                                    TinyGenome({{"a", masked}}).map({{"r", text.substr(1000, 150)}}).at(0)}) {
      EXPECT_EQ(record.cigar, "150M");
      EXPECT_EQ(record.number("AS"), 150 - 2 * run);
    }
  }
}

TEST_F(RealLibrary, TheLeastScoreAppliesBeforeAnEndIsExtended) {
  TinyGenome genome({{"a", text}});
  const std::string junk(60, 'N');
  const SamRecord record = genome.map({{"r", junk + with_mismatch(text.substr(1000, 32), 31)}}).at(0);
  EXPECT_EQ(record.cigar, "60S32M");
  EXPECT_EQ(record.number("AS"), 27);
  EXPECT_FALSE(genome.map({{"r", junk + with_mismatch(text.substr(1000, 30), 29)}}).at(0).mapped());
}

TEST_F(RealLibrary, AReadWhoseSeedsAreAllFrequentIsPlacedWithALowMapq) {
  Sequences alleles = {{"0", dna(300)}};
  while (alleles.size() < 1500)
    alleles.push_back({std::to_string(alleles.size()),
                       with_mismatch(alleles[random() % alleles.size()].letters, 10 * pick(random, 0, 29))});
  Sequences reads;
  while (reads.size() < 60) {
    const NamedSequence& allele = alleles[random() % alleles.size()];
    reads.push_back(
        {allele.name, with_mismatches(allele.letters.substr(70, 150), {13, 37, 62, 88, 111, 136})});
  }
  for (const SamRecord& record : TinyGenome(alleles).map(reads)) {
    ASSERT_TRUE(record.mapped()) << record;
    EXPECT_TRUE(record.contig == record.name || record.mapq < 20) << record;
  }
}

TEST_F(RealLibrary, AShortPartFromARepeatIsFoundBesideAPolyGTail) {
  const std::string element = dna(60);
  std::string family;
  for (int copy = 0; copy < 3000; ++copy) family += with_mismatch(element, pick(random, 0, 59)) + dna(10);
  const std::string own = with_mismatches(element, {14, 29, 44});
  TinyGenome genome({{"family", family}, {"own", dna(50) + own + dna(50)}, {"dark", std::string(28, 'G')}});
  EXPECT_EQ(genome.map({{"r", own + std::string(90, 'G')}}).at(0).contig, "own");
}

TEST_F(RealLibrary, NoCigarStartsOrEndsWithAGap) {
  Sequences reads;
  for (size_t n = 0; n < 200; ++n) reads.push_back({"r", dna(n % 13) + text.substr(500, 120) + dna(n % 11)});
  TinyGenome genome({{"a", text}});
  const std::regex edge_gap("^(\\d+S)?\\d+[ID]|[ID](\\d+S)?$");
  for (const int clip : {0, 20, 1000})
    for (const SamRecord& record :
         genome.map(reads, {}, {.place = {.scoring = {1, 4, 6, 1, 6, 1, clip, clip}}}))
      ASSERT_FALSE(std::regex_search(record.cigar, edge_gap)) << record;
}

TEST_F(RealLibrary, BothPartsAcrossALongDeletionAreReported) {
  TinyGenome genome({{"a", text}});
  for (const size_t gap : {60, 95, 150, 400}) {
    const std::vector<SamRecord> records =
        genome.map({{"r", text.substr(1000, 200) + text.substr(1200 + gap, 45)}});
    ASSERT_EQ(records.size(), 2U) << gap;
    EXPECT_EQ(records[1].position + records[1].reference_length(), static_cast<int64_t>(1245 + gap));
    EXPECT_EQ(records[1].mapq, 60);
  }
}

TEST_F(RealLibrary, MatesThatSpanATinyFragmentAreEvidenceTogether) {
  TinyGenome genome({{"a", text}});
  SimulatedPairs pairs;
  for (size_t size = 22; size < 30; ++size) add_read_through(text.substr(100 * size, size), pairs);
  for (const SamRecord& record : genome.map(pairs.first, pairs.second)) {
    EXPECT_EQ(record.flag & 6, 2) << record;
    EXPECT_GE(record.mapq, 30) << record;
  }
  // The same match within a foreign fragment is no better for being read twice.
  pairs = {};
  add_read_through(dna(30) + text.substr(1000, 23) + dna(30), pairs);
  for (const SamRecord& record : genome.map(pairs.first, pairs.second))
    EXPECT_FALSE(record.mapped()) << record;
}

TEST_F(RealLibrary, MatchingTheAdapterByChanceDoesNotBreakATie) {
  const std::string fragment = dna(50);
  TinyGenome genome({{"a", dna(200) + "C" + fragment + "AGATCG" + dna(200)},
                     {"b", dna(200) + "C" + fragment + "C" + dna(200)}});
  SimulatedPairs pairs;
  add_read_through(fragment, pairs);
  for (const SamRecord& record : genome.map(pairs.first, pairs.second)) EXPECT_LE(record.mapq, 3) << record;
}

}  // namespace
}  // namespace shrew::test
