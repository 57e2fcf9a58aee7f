#include <climits>

#include "fixture/tiny_genome.hpp"
#include "modes/long/long_mode.hpp"
#include "modes/long/two_cost_band.hpp"
#include "support/oracles.hpp"

namespace shrew::test {
namespace {

using ::testing::HasSubstr;

std::vector<Base> bases_of(std::string_view letters) {
  std::vector<Base> bases(letters.size());
  std::ranges::transform(letters, bases.begin(), base_of);
  return bases;
}

/// The best score of each pair of prefixes. It tries every length of gap, so it knows nothing of Gotoh.
std::vector<std::vector<int>> prefix_scores(Bases read, Bases text, const LongScoring& scoring) {
  std::vector<std::vector<int>> best(read.size() + 1, std::vector<int>(text.size() + 1, INT_MIN / 2));
  best[0][0] = 0;
  for (int i = 0; i <= std::ssize(read); ++i) {
    for (int j = 0; j <= std::ssize(text); ++j) {
      int& cell = best[i][j];
      if (i > 0 && j > 0)
        cell = best[i - 1][j - 1] + (read[i - 1] == text[j - 1] ? scoring.match : -scoring.mismatch);
      for (int gap = 1; gap <= i; ++gap) cell = std::max(cell, best[i - gap][j] - scoring.insertion.of(gap));
      for (int gap = 1; gap <= j; ++gap) cell = std::max(cell, best[i][j - gap] - scoring.deletion.of(gap));
    }
  }
  return best;
}

/// Also checks that the script is true of the strings, and covers them.
int score_along(const EditScript& script, Bases read, Bases text, const LongScoring& scoring) {
  int score = 0;
  for (const EditScript::Run run : script.runs()) {
    const int length = static_cast<int>(run.length);
    if (run.kind == EditScript::kInsertion) score -= scoring.insertion.of(length);
    if (run.kind == EditScript::kDeletion) score -= scoring.deletion.of(length);
    for (int at = 0; at < length && run.in_read() == run.in_text(); ++at) {
      EXPECT_EQ(read[at] == text[at], run.kind == EditScript::kEqual);
      score += read[at] == text[at] ? scoring.match : -scoring.mismatch;
    }
    read = read.subspan(run.in_read());
    text = text.subspan(run.in_text());
  }
  EXPECT_TRUE(read.empty() && text.empty());
  return score;
}

TEST(TwoCostBand, ScoresAsBruteForceDoes) {
  Random random(1);
  TwoCostBand band;
  for (int round = 0; round < 150; ++round) {
    const LongScoring scoring =
        round % 2 == 0 ? LongScoring{} : LongScoring{1, 4, {6, 2, 26, 1}, {2, 3, 9, 1}};
    const std::string whole = random_letters(random, pick(random, 30, 90), round % 3 == 0 ? "AC" : "ACGT");
    const std::string cut =
        mutated(random, std::string(whole).erase(pick(random, 0, 25), pick(random, 0, 40)) + "ACGTACGTAC",
                pick(random, 0, 8));
    const std::vector<Base> read = bases_of(round % 4 < 2 ? cut : whole);
    const std::vector<Base> text = bases_of(round % 4 < 2 ? whole : cut);
    const auto expected = prefix_scores(read, text, scoring);
    band.set_scoring(scoring);

    EditScript script;
    band.align(read, text, 110, script);
    ASSERT_EQ(score_along(script, read, text, scoring), expected.back().back()) << round;
    script.shift_gaps_left(read, text);
    ASSERT_EQ(score_along(script, read, text, scoring), expected.back().back()) << round;

    script.clear();
    const TwoCostBand::Reach reach = band.extend(read, text, 110, 10'000, script);
    int best = 0;
    for (const std::vector<int>& row : expected) best = std::max(best, std::ranges::max(row));
    ASSERT_EQ(
        score_along(script, Bases(read).first(reach.in_read), Bases(text).first(reach.in_text), scoring),
        best);
  }
}

class LongReads : public ::testing::Test {
 protected:
  std::vector<SamRecord> map(TinyGenome& in, const Sequences& reads, const Sequences& mates = {},
                             const MemoryPlan& plan = TinyGenome::resident_plan()) const {
    std::vector<SamRecord> records =
        in.map_with(LongMode(std::make_shared<BestMode>(), options), reads, mates, plan);
    for (const SamRecord& record : records) {
      if (record.mapped() && record.primary()) {
        EXPECT_EQ(rescore(record, in.letters_of(record.contig)).edits, record.number("NM")) << record.name;
      }
    }
    return records;
  }
  /// Of the read, and with errors unless it is `exact`.
  std::vector<SamRecord> records_of(const std::string& letters, bool exact = false) {
    return map(genome, {{"r", exact ? letters : mutated(random, letters, letters.size() / 50)}});
  }
  [[nodiscard]] std::string at(size_t position, size_t length) const {
    return unique.substr(position, length);
  }

  static int longest(const SamRecord& record, char kind) {
    int most = 0;
    for (const auto& [length, letter] : record.operations())
      most = std::max(most, letter == kind ? length : 0);
    return most;
  }

  Random random{2};
  const std::string unique = random_letters(random, 120'000);
  TinyGenome genome{{{"one", unique}, {"two", random_letters(random, 20'000)}}};
  LongOptions options;
};

TEST_F(LongReads, AreWholeAndSureOnBothStrandsAtAnyRateOfErrors) {
  Sequences reads;
  for (size_t number = 0; number < 40; ++number) {
    const size_t length = pick(random, 1000, 15'000);
    const std::string letters = mutated(random, at(number * 2500, length), length * (number % 5) * 3 / 100);
    reads.push_back({std::to_string(number), number % 2 == 0 ? letters : reverse_complement(letters)});
  }
  const std::vector<SamRecord> records = map(genome, reads);
  ASSERT_EQ(records.size(), reads.size());
  for (size_t number = 0; number < records.size(); ++number) {
    const SamRecord& record = records[number];
    EXPECT_NEAR(record.position, number * 2500, 30) << number;
    EXPECT_EQ(record.reversed(), number % 2 == 1);
    EXPECT_LT(longest(record, 'S'), 30) << number;
    EXPECT_EQ(record.mapq, 60) << number;
    EXPECT_EQ(record.number("ZP"), -1);
  }
}

TEST_F(LongReads, KeepGapsOfUpTo20000BasesInOnePiece) {
  for (const int gap : {60, 700, 5000, 20'000}) {
    const auto deleted = records_of(at(1000, 2000) + at(3000 + gap, 2000));
    const auto inserted = records_of(at(1000, 2000) + random_letters(random, gap) + at(3000, 2000), true);
    ASSERT_EQ(deleted.size() + inserted.size(), 2U) << gap;
    EXPECT_NEAR(longest(deleted[0], 'D'), gap, 10);
    EXPECT_EQ(longest(inserted[0], 'I'), gap);
  }
  EXPECT_EQ(records_of(at(1000, 2000) + at(40'000, 2000)).size(), 2U);
}

TEST_F(LongReads, PutAGapInATandemRepeatAtItsLeftEnd) {
  const std::string unit = "C" + random_letters(random, 38) + "G";
  const std::string before = at(0, 1999) + "A";
  TinyGenome tandem({{"one", before + repeated(unit, 400) + at(2000, 2000)}});
  EXPECT_EQ(map(tandem, {{"r", before + repeated(unit, 280) + at(2000, 2000)}}).at(0).cigar,
            "2000M120D2280M");
}

TEST_F(LongReads, GetNoGapsFromTheCopiesOfATandemRepeat) {
  for (const auto& [unit_length, copies] : {std::pair(60, 100), {300, 6}, {5000, 7}}) {
    const std::string unit = random_letters(random, unit_length);
    std::string array;
    for (int copy = 0; copy < copies; ++copy)
      array += copies > 10 ? with_mismatch(unit, pick(random, 0, 59)) : unit;
    const std::string letters = at(0, 3000) + array + at(3000, 3000);
    TinyGenome tandem({{"one", letters}});
    Sequences reads;
    for (size_t number = 0; number < 8; ++number)
      reads.push_back(
          {"r", mutated(random, letters.substr(0, letters.size() - number % 2 * 3500), letters.size() / 70)});
    const std::vector<SamRecord> records = map(tandem, reads);
    ASSERT_EQ(records.size(), reads.size());
    for (const SamRecord& record : records)
      EXPECT_LT(std::max({longest(record, 'I'), longest(record, 'D'), longest(record, 'S')}), 30)
          << unit_length;
  }
}

TEST_F(LongReads, SplitAtInversionsAndChimeras) {
  EXPECT_EQ(records_of(at(0, 3000) + reverse_complement(at(3000, 250)) + at(3250, 3000)).size(), 3U);
  const auto inverted = records_of(at(0, 5000) + reverse_complement(at(5000, 800)) + at(5800, 3000));
  ASSERT_EQ(inverted.size(), 3U);
  for (size_t part = 0; part < 3; ++part) {
    EXPECT_EQ(inverted[part].flag, (std::array{0, 2048, 2064}[part]));
    EXPECT_NEAR(inverted[part].position, (std::array{0, 5800, 5000}[part]), 25);
    EXPECT_EQ(std::ranges::count(inverted[part].tags.at("SA"), ';'), 2);
  }

  const std::string chimera = at(0, 1500) + genome.letters_of("two").substr(0, 4000);
  EXPECT_EQ(records_of(chimera).at(0).contig, "two");
  options.five_prime_primary = true;
  EXPECT_EQ(records_of(chimera).at(0).contig, "one");
}

TEST_F(LongReads, SplitAtASmallInversionButNotAtTheErrorsElsewhereInItsRead) {
  std::string burst = at(6000, 60);
  for (size_t offset = 0; offset < burst.size(); offset += 2) burst = with_mismatch(burst, offset);
  const auto records =
      records_of(at(0, 3000) + reverse_complement(at(3000, 90)) + at(3090, 2910) + burst + at(6060, 2000));
  ASSERT_EQ(records.size(), 3U);
  EXPECT_NEAR(records[0].position, 3090, 25);
  EXPECT_NEAR(records[0].reference_length(), 4970, 25);
  EXPECT_EQ(records[2].flag, 2064);
  EXPECT_NEAR(records[2].position, 3000, 10);
}

TEST_F(LongReads, ReachTheEndsOfContigsAndCrossNs) {
  const auto round = records_of(at(117'000, 3000) + at(0, 2000), true);
  ASSERT_EQ(round.size(), 2U);
  EXPECT_EQ(round[0].cigar + " " + round[1].cigar, "3000M2000S 3000H2000M");
  EXPECT_EQ(records_of(at(0, 2000) + std::string(900, 'N') + at(2900, 2000), true).at(0).cigar, "4900M");
  EXPECT_FALSE(records_of(random_letters(random, 30'000)).at(0).mapped());
  EXPECT_FALSE(records_of(std::string(3000, 'N'), true).at(0).mapped());
}

TEST_F(LongReads, MapqFollowsWhatTellsCopiesApart) {
  for (const int copies : {2, 20}) {
    const std::string repeat = at(50'000, 3000);
    std::string marked = repeat;
    for (size_t offset = 1550; offset < 3000; offset += 100) marked = with_mismatch(marked, offset);
    std::string letters = marked;
    for (int copy = 1; copy < copies; ++copy) letters += random_letters(random, 500) + repeat;
    TinyGenome repeats({{"one", letters}});
    const auto records =
        map(repeats, {{"tied", marked.substr(0, 1500)}, {"close", marked.substr(0, 1600)}, {"sure", marked}});
    ASSERT_EQ(records.size(), 3U);
    EXPECT_TRUE(records[0].mapped());
    EXPECT_EQ(records[0].mapq, 0);
    EXPECT_LT(records[1].mapq, 20);
    EXPECT_EQ(records[2].position, 0);
    EXPECT_GE(records[2].mapq, 30);
  }
}

TEST_F(LongReads, FromASatelliteGetOneAlignment) {
  const std::string monomer = random_letters(random, 171);
  std::string array;
  while (array.size() < 100'000) array += mutated(random, monomer, 3);
  TinyGenome satellite({{"one", array}});
  const auto records = map(satellite, {{"r", mutated(random, array.substr(40'000, 20'000), 100)}});
  ASSERT_EQ(records.size(), 1U);
  EXPECT_NEAR(records[0].position, 40'000, 10);
}

TEST_F(LongReads, AmongShortOnesChangeNoneOfThemUnderAnyPlan) {
  Sequences reads;
  Sequences short_reads;
  for (size_t number = 0; number < 3000; ++number) {
    const size_t length = number % 100 == 7 ? pick(random, 900, 30'000) : 100;
    reads.push_back({std::to_string(number),
                     mutated(random, at(pick(random, 0, 89'000), length), number % 90 == 0 ? 12 : 1)});
    if (length == 100) short_reads.push_back(reads.back());
  }
  std::vector<SamRecord> records = map(genome, reads);
  MemoryPlan patient = genome.out_of_core_plan(2);
  patient.most_held_bytes = kGiB;
  EXPECT_TRUE(map(genome, reads, {}, patient) == records);
  EXPECT_GT(genome.report.counts.put_off, 0U);
  EXPECT_TRUE(map(genome, reads, {}, TinyGenome::resident_plan(2)) == records);

  std::erase_if(records, [](const SamRecord& record) { return record.letters.size() > 800; });
  EXPECT_TRUE(genome.map(short_reads) == records);
}

TEST_F(LongReads, InPairsKeepTheirMates) {
  const auto records = map(genome, {{"p", at(1000, 12'000)}}, {{"p", reverse_complement(at(20'000, 100))}});
  ASSERT_EQ(records.size(), 2U);
  EXPECT_EQ(records[0].cigar + records[1].cigar, "12000M100M");
  EXPECT_EQ(records[0].mate_position, 20'000);
  EXPECT_THAT(records[1].tags.at("MC"), HasSubstr("12000M"));
}

}  // namespace
}  // namespace shrew::test
