// Reads that have more than one place: which is chosen, and what is said of the others.

#include "fixture/tiny_genome.hpp"

namespace shrew::test {
namespace {

class RepeatedPlaces : public ::testing::Test {
 protected:
  [[nodiscard]] std::string dna(size_t length) { return random_letters(random, length); }
  [[nodiscard]] std::string on_any_strand(const std::string& letters) {
    return random() % 2 == 0 ? letters : reverse_complement(letters);
  }

  Random random{27};
};

struct Family {
  size_t forward;
  size_t reverse;
};

class IdenticalCopies : public RepeatedPlaces, public ::testing::WithParamInterface<Family> {
 protected:
  static constexpr size_t kReads = 500;

  /// Each copy is a contig, named by its number.
  [[nodiscard]] Sequences copies() {
    Sequences contigs;
    for (size_t copy = 0; copy < count; ++copy)
      contigs.push_back({std::to_string(copy),
                         dna(30) + (copy < GetParam().forward ? element : reverse_complement(element))});
    return contigs;
  }

  /// The copies up to any one get their share, to within what chance allows once in 10,000 times.
  void expect_even(const std::vector<SamRecord>& records) const {
    std::vector<double> shares(count);
    for (const SamRecord& record : records) {
      if (!record.primary() || (record.flag & 0x80) != 0) continue;
      ASSERT_TRUE(record.mapped()) << record;
      ASSERT_LE(record.mapq, 3) << record;
      shares.at(std::stoul(record.contig)) += 1.0 / kReads;
    }
    double excess = 0;
    for (size_t copy = 0; copy < count; ++copy) {
      excess += shares[copy] - 1.0 / static_cast<double>(count);
      ASSERT_LT(std::abs(excess), 0.1) << "up to copy " << copy;
    }
  }

  const size_t count = GetParam().forward + GetParam().reverse;
  const std::string element = dna(400);
  TinyGenome genome{copies()};
};

TEST_P(IdenticalCopies, ShareSingleReadsEvenly) {
  genome.with_each_seeder([&] {
    for (const size_t edits : {0, 2, 5}) {
      Sequences reads;
      while (reads.size() < kReads)
        reads.push_back({std::to_string(reads.size()),
                         on_any_strand(mutated(random, element.substr(pick(random, 0, 250), 150), edits))});
      expect_even(genome.map(reads));
    }
  });
}

TEST_P(IdenticalCopies, SharePairsEvenly) {
  SimulatedPairs pairs;
  while (pairs.first.size() < kReads) {
    const std::string name = std::to_string(pairs.first.size());
    const std::string fragment = on_any_strand(element.substr(pick(random, 0, 80), pick(random, 250, 320)));
    pairs.first.push_back({name, mutated(random, fragment.substr(0, 100), random() % 2)});
    pairs.second.push_back(
        {name, mutated(random, reverse_complement(fragment).substr(0, 100), random() % 2)});
  }
  genome.with_each_seeder([&] { expect_even(genome.map(pairs.first, pairs.second)); });
}

INSTANTIATE_TEST_SUITE_P(Strands, IdenticalCopies,
                         ::testing::Values(Family{3, 2}, Family{30, 36}, Family{55, 45}, Family{90, 150},
                                           Family{500, 200}, Family{400, 900}),
                         [](const ::testing::TestParamInfo<Family>& family) {
                           return std::to_string(family.param.forward) + "And" +
                                  std::to_string(family.param.reverse);
                         });

TEST_F(RepeatedPlaces, AMismatchInAShortReadFavoursNeitherStrand) {
  const std::string element = dna(300);
  Sequences contigs;
  for (size_t copy = 0; copy < 200; ++copy)
    contigs.push_back(
        {std::to_string(copy), dna(500) + (copy < 150 ? element : reverse_complement(element))});
  Sequences reads;
  while (reads.size() < 1000)
    reads.push_back({std::to_string(reads.size()),
                     with_mismatch(element.substr(pick(random, 0, 250), 50), pick(random, 0, 49))});
  TinyGenome genome(contigs);
  genome.with_each_seeder([&] {
    int reversed = 0;
    for (const SamRecord& record : genome.map(reads)) reversed += std::stoi(record.contig) >= 150 ? 1 : 0;
    EXPECT_NEAR(reversed, 250, 55);
  });
}

TEST_F(RepeatedPlaces, ReadWithinATandemRepeatHasNoSurePlace) {
  Sequences contigs;
  Sequences reads;
  for (const std::string unit : {"A", "CT", "AAG", "ACAT", "GGCTA", "ATTCGGA", "TCAGGATACCTG"}) {
    const std::string array = repeated(unit, 100 + 3 * unit.size());
    contigs.push_back({unit, dna(200) + array + dna(200)});
    for (size_t start = 0; start <= 3 * unit.size(); ++start)
      reads.push_back({unit, on_any_strand(array.substr(start, 100))});
  }
  for (const SamRecord& record : TinyGenome(contigs).map(reads)) {
    EXPECT_EQ(record.contig, record.name);
    EXPECT_LE(record.mapq, 3) << record;
    EXPECT_EQ(record.number("XS"), 100) << record;
  }
}

TEST_F(RepeatedPlaces, ReadWithAGapWithinATandemRepeatHasNoSurePlace) {
  Sequences contigs;
  Sequences reads;
  for (const size_t period : {7, 11, 17, 31, 60, 90}) {
    const std::string name = std::to_string(period);
    const std::string array = repeated(dna(period), 150 + 2 * period);
    contigs.push_back({name, dna(200) + array + dna(200)});
    for (const size_t gap : {1, 2, 3}) {
      const std::string part = array.substr(pick(random, 0, period), 150);
      reads.push_back({name, on_any_strand(part.substr(0, 60) + part.substr(60 + gap))});
      reads.push_back({name, on_any_strand(part.substr(0, 80) + dna(gap) + part.substr(80))});
    }
  }
  for (const SamRecord& record : TinyGenome(contigs).map(reads)) {
    EXPECT_EQ(record.contig, record.name);
    EXPECT_LE(record.mapq, 3) << record;
    EXPECT_EQ(record.number("XS"), record.number("AS")) << record;
  }
}

TEST_F(RepeatedPlaces, ATieOfManyPlacesNamesFiveOfThem) {
  const std::string read = dna(100);
  Sequences contigs;
  for (size_t copy = 0; copy < 12; ++copy)
    contigs.push_back({(copy < 8 ? "same" : "like") + std::to_string(copy),
                       dna(50) + (copy < 8 ? read : with_mismatch(read, 5 * copy)) + dna(50)});
  const SamRecord record = TinyGenome(contigs).map({{"r", read}}).at(0);
  EXPECT_EQ(record.mapq, 0);
  EXPECT_THAT(record.tags.at("XA"), ::testing::MatchesRegex("(same[0-7],.51,100M,0;){5}"));
  EXPECT_THAT(record.tags.at("XA"), ::testing::Not(::testing::HasSubstr(record.contig)));
}

TEST_F(RepeatedPlaces, ShiftsInATandemRepeatDoNotHideACopyElsewhere) {
  const std::string unit = "TCAGGATA";
  const std::string read = repeated(unit, 100);
  TinyGenome genome({{"array", dna(200) + repeated(unit, 160) + dna(200)},
                     {"copy", dna(200) + with_mismatch(read, 50) + dna(200)}});
  const SamRecord record = genome.map({{"r", read}}).at(0);
  EXPECT_EQ(record.mapq, 0);
  EXPECT_THAT(record.tags.at("XA"), ::testing::MatchesRegex("(array,.[0-9]+,100M,0;){4}copy,.201,100M,1;"));
}

TEST_F(RepeatedPlaces, ASimpleRepeatWithoutARivalIsDoubtfulButNoTie) {
  const std::string repeat = repeated("TTAGGG", 36);
  const std::string before = dna(20'000) + "CC";
  const std::string after = "CC" + dna(200);
  TinyGenome genome({{"a", before + repeat + after}, {"b", dna(200) + repeat.substr(0, 22) + dna(200)}});
  const SamRecord clipped = genome.map({{"r", dna(40) + "AAAA" + repeat + "AAAA" + dna(40)}}).at(0);
  EXPECT_EQ(clipped.contig, "a");
  EXPECT_THAT(clipped.mapq, ::testing::AllOf(::testing::Gt(3), ::testing::Lt(20))) << clipped;
  const SamRecord whole = genome.map({{"r", before.substr(19'996) + repeat + after.substr(0, 6)}}).at(0);
  EXPECT_GE(whole.mapq, 40) << whole;
}

TEST_F(RepeatedPlaces, ReadThatSpansATandemRepeatIsSure) {
  const std::string left = dna(200);
  const std::string right = dna(200);
  TinyGenome genome({{"a", left + repeated("CAG", 60) + right}});
  for (const size_t length : {54, 60, 63}) {
    const SamRecord record =
        genome.map({{"r", left.substr(170) + repeated("CAG", length) + right.substr(0, 30)}}).at(0);
    EXPECT_EQ(record.position, 170);
    EXPECT_EQ(record.mapq, 60) << record;
  }
}

TEST_F(RepeatedPlaces, EveryParalogueThatTheProofCoversIsNamed) {
  Sequences contigs;
  Sequences reads;
  for (size_t number = 0; number < 100; ++number) {
    const std::string read = dna(150);
    std::string paralogue = read;
    for (size_t i = 0; i <= number % 5; ++i) paralogue = with_mismatch(paralogue, 8 + 27 * i + random() % 20);
    const std::string name = std::to_string(number);
    contigs.push_back({name, dna(20) + read + dna(20)});
    contigs.push_back({"like" + name, on_any_strand(dna(20) + paralogue + dna(20))});
    reads.push_back({name, on_any_strand(read)});
  }
  TinyGenome genome(contigs);
  genome.with_each_seeder([&] {
    size_t covered = 0;
    for (const SamRecord& record : genome.map(reads)) {
      const int mismatches = 1 + std::stoi(record.name) % 5;
      // Five mismatches may break all the seeds of a read, but seldom do.
      if (mismatches == 5 && record.number("XS") == 0 && record.number("ZP") < 5) continue;
      ASSERT_EQ(record.number("XS"), 150 - 5 * mismatches) << record;
      ASSERT_THAT(record.tags.at("XA"), ::testing::StartsWith("like" + record.name + ","));
      ++covered;
    }
    EXPECT_GE(covered, 98U);
    EXPECT_GE(genome.map(reads, {}, {.place = {.report = {.secondary_records = true}}}).size(),
              reads.size() + covered);
  });
}

TEST_F(RepeatedPlaces, MateThatGoesDarkStaysBesideItsPartner) {
  const std::string text = dna(20'000);
  for (const std::string unit : {"G", "A", "TG"}) {
    TinyGenome genome({{"a", text}, {"run", dna(200) + repeated(unit, 70) + dna(200)}});
    SimulatedPairs pairs = simulate_pairs(random, text, 100, 0);
    for (size_t number = 0; number < 20; ++number) {
      NamedSequence& mate = pairs.second[number];
      mate.letters = mate.letters.substr(0, 25) + with_mismatch(repeated(unit, 75), 70);
    }
    for (const SamRecord& record : genome.map(pairs.first, pairs.second)) {
      if (record.primary()) {
        ASSERT_EQ(std::pair(record.contig, record.flag & 2), std::pair(std::string("a"), 2)) << record;
      } else {
        ASSERT_LT(record.mapq, 20) << record;
      }
    }
  }
}

TEST_F(RepeatedPlaces, PolyAMateDoesNotDragAUniqueRead) {
  const std::string text = dna(20'000);
  const std::string read = text.substr(5000, 92);
  const std::string poly_a(100, 'A');
  SimulatedPairs pairs = simulate_pairs(random, text, 100, 0);
  pairs.first.push_back({"r", read});
  pairs.second.push_back({"r", reverse_complement(poly_a)});
  // The options of bwa-meth.
  const BestOptions options{.place = {.scoring = {.mismatch = 2, .clip_5_prime = 10, .clip_3_prime = 10},
                                      .least_score = 40,
                                      .unpaired_penalty = 100}};
  for (const size_t shared : {24, 45, 60}) {
    TinyGenome genome(
        {{"a", text}, {"b", dna(300) + read.substr(0, shared) + dna(200 - shared) + poly_a + dna(300)}});
    const SamRecord record = genome.map(pairs.first, pairs.second, options).at(200);
    EXPECT_EQ(std::pair(record.contig, record.number("AS")), std::pair(std::string("a"), 92)) << record;
  }
}

}  // namespace
}  // namespace shrew::test
