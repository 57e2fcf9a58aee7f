#include "fixture/tiny_genome.hpp"
#include "support/oracles.hpp"

namespace shrew::test {
namespace {

using ::testing::HasSubstr;

class UniqueGenome : public ::testing::Test {
 protected:
  [[nodiscard]] std::string slice(size_t start, size_t length) const { return text.substr(start, length); }
  [[nodiscard]] std::vector<SamRecord> map_one(const std::string& letters, const BestOptions& options = {}) {
    return genome.map({{"r", letters}}, {}, options);
  }
  /// The second read is given as it lies in the reference.
  [[nodiscard]] std::vector<SamRecord> map_pair(const std::string& first, const std::string& second,
                                                const BestOptions& options = {}) {
    return genome.map({{"r", first}}, {{"r", reverse_complement(second)}}, options);
  }

  Random random{1};
  const std::string text = random_letters(random, 60'000);
  /// Its second contig holds 300 bases of the first twice more.
  TinyGenome genome{{{"a", text},
                     {"b", random_letters(random, 3000) + slice(50'000, 300) + random_letters(random, 3000) +
                               slice(50'000, 300)}}};
};

TEST_F(UniqueGenome, EveryAlignmentIsTheBestUnderAffineScoring) {
  for (const Scoring scoring : {Scoring{}, Scoring{2, 6, 10, 2, 14, 1, 3, 12}}) {
    Sequences reads;
    for (size_t i = 0; i < 400; ++i) {
      const size_t start = pick(random, 300, 40'000);
      std::string letters = mutated(random, slice(start, pick(random, 120, 250)), pick(random, 0, 5));
      if (i % 4 == 1) letters.erase(pick(random, 10, 60), pick(random, 1, 30));
      if (i % 4 == 2) letters.insert(pick(random, 10, 100), random_letters(random, pick(random, 1, 30)));
      if (i % 5 == 3) letters += random_letters(random, pick(random, 1, 40));
      reads.push_back({std::to_string(start), i % 3 == 0 ? reverse_complement(letters) : letters});
    }
    for (const SamRecord& record : genome.map(reads, {}, {.place = {.scoring = scoring}})) {
      if (!record.primary()) continue;
      ASSERT_TRUE(record.mapped()) << record;
      const Rescored rescored = rescore(record, text, scoring);
      ASSERT_EQ(rescored.score, record.number("AS")) << record;
      ASSERT_EQ(rescored.edits, record.number("NM")) << record;
      const Strand strand = record.reversed() ? kReverseStrand : kForwardStrand;
      ASSERT_EQ(rescored.score - rescored.clip_penalties,
                best_affine_score(record.letters, slice(std::stoul(record.name) - 100, 550), scoring, strand))
          << record;
    }
  }
}

TEST_F(UniqueGenome, LongIndelsStayInOneRecord) {
  EXPECT_THAT(map_one(slice(1000, 80) + slice(1140, 70)).at(0).cigar, HasSubstr("M60D"));
  EXPECT_THAT(map_one(slice(1000, 100) + random_letters(random, 50) + slice(1100, 100)).at(0).cigar,
              HasSubstr("M50I"));
}

TEST_F(UniqueGenome, ReadWhoseSegmentsAreAllBrokenIsFoundByShortSeeds) {
  std::string letters = slice(2000, 100);
  for (const size_t at : {19, 39, 59, 79, 97}) letters = with_mismatch(letters, at);
  const SamRecord record = map_one(letters).at(0);
  EXPECT_EQ(record.position, 2000);
  EXPECT_EQ(record.number("NM"), 5);
  EXPECT_EQ(genome.report.counts.mapped_by_route[static_cast<size_t>(Route::kShortSeeds)], 1U);
}

TEST_F(UniqueGenome, ChimeraGetsASupplementaryRecord) {
  const std::string letters = slice(1000, 110) + reverse_complement(slice(30'000, 40));
  const std::vector<SamRecord> records = map_one(letters);
  ASSERT_EQ(records.size(), 2U);
  EXPECT_EQ(records[1].flag, 0x810);
  EXPECT_EQ(records[1].position, 30'000);
  EXPECT_TRUE(records[1].cigar.ends_with('H'));
  EXPECT_THAT(records[0].tags.at("SA"), ::testing::StartsWith("a,30001,-,"));
  EXPECT_EQ(records[1].tags.at("SA"), "a,1001,+," + records[0].cigar + ",60,0;");

  const SamRecord marked =
      map_one(letters, {.style = {.soft_clip_supplementary = true, .supplementary_as_secondary = true}})
          .at(1);
  EXPECT_EQ(marked.flag, 0x110);
  EXPECT_EQ(marked.letters, reverse_complement(letters));
}

TEST_F(UniqueGenome, ReadsOfAllLengthsMix) {
  const std::vector<SamRecord> records = genome.map({{"empty", ""},
                                                     {"19", slice(100, 19)},
                                                     {"20", slice(100, 20)},
                                                     {"long", mutated(random, slice(100, 9900), 100)},
                                                     {"unknown", std::string(50, 'N')},
                                                     {"random", random_letters(random, 100)}});
  ASSERT_EQ(records.size(), 6U);
  for (const size_t i : {0, 1, 4, 5}) EXPECT_FALSE(records[i].mapped()) << records[i];
  EXPECT_EQ(records[2].cigar, "20M");
  EXPECT_EQ(records[3].position, 100);
  EXPECT_EQ(records[3].reference_length(), 9900);
}

TEST_F(UniqueGenome, ReadOverAContigEndIsClipped) {
  const SamRecord record = map_one(slice(59'930, 70) + genome.letters_of("b").substr(0, 25)).at(0);
  EXPECT_EQ(record.position, 59'930);
  EXPECT_EQ(record.cigar, "70M25S");
}

TEST_F(UniqueGenome, EqualPlacesGetMapqZeroAndEvenShares) {
  Sequences reads;
  for (int i = 0; i < 900; ++i) reads.push_back({std::to_string(i), slice(50'100, 100)});
  std::map<int64_t, int> shares;
  for (const SamRecord& record : genome.map(reads)) {
    ASSERT_EQ(record.mapq, 0);
    ASSERT_EQ(record.number("XS"), 100);
    ASSERT_EQ(std::ranges::count(record.tags.at("XA"), ';'), 2);
    ++shares[record.position];
  }
  EXPECT_EQ(shares.size(), 3U);
  for (const auto& [position, share] : shares) EXPECT_NEAR(share, 300, 60);
}

TEST_F(UniqueGenome, MateDecidesAmongRepeats) {
  const std::vector<SamRecord> records = map_pair(slice(49'800, 100), slice(50'100, 100));
  EXPECT_EQ(records[0].flag, 99);
  EXPECT_EQ(records[1].flag, 147);
  EXPECT_EQ(records[1].contig, "a");
  EXPECT_GE(records[1].mapq, 40);
  EXPECT_EQ(records[0].template_length, 400);
  EXPECT_EQ(records[1].template_length, -400);
  EXPECT_EQ(records[0].number("MQ"), records[1].mapq);
}

TEST_F(UniqueGenome, MateWithoutASeedIsRescued) {
  std::string noisy = slice(5300, 100);
  for (size_t at = 7; at < noisy.size(); at += 8) noisy = with_mismatch(noisy, at);
  EXPECT_FALSE(map_one(noisy).at(0).mapped());
  const SamRecord rescued = map_pair(slice(5000, 100), noisy).at(1);
  EXPECT_EQ(rescued.flag, 147);
  EXPECT_EQ(rescued.position, 5300);
}

TEST_F(UniqueGenome, FragmentShorterThanItsReadsIsProperWithAdaptersClipped) {
  const std::string adapter = "AGATCGGAAGAGCACACGTCTGAACTCCAG";
  const std::vector<SamRecord> records =
      map_pair(slice(7000, 70) + adapter, reverse_complement(adapter) + slice(7000, 70));
  EXPECT_EQ(records.at(0).flag, 99);
  EXPECT_EQ(records.at(0).template_length, 70);
  EXPECT_EQ(records.at(1).template_length, -70);
  EXPECT_TRUE(records.at(0).cigar.ends_with('S'));
}

TEST_F(UniqueGenome, DovetailedPairIsProper) {
  const std::vector<SamRecord> records = map_pair(slice(7005, 100), slice(7000, 100));
  EXPECT_EQ(records.at(0).flag, 99);
  EXPECT_EQ(records.at(0).template_length, 95);
}

TEST_F(UniqueGenome, UnmappedReadTakesItsMatesPlace) {
  const std::vector<SamRecord> records =
      map_pair(reverse_complement(slice(5000, 100)), random_letters(random, 100));
  EXPECT_EQ(records.at(0).flag, 0x1 | 0x8 | 0x10 | 0x40);
  EXPECT_EQ(records.at(1).flag, 0x1 | 0x4 | 0x20 | 0x80);
  for (const SamRecord& record : records) {
    EXPECT_EQ(record.position, 5000);
    EXPECT_EQ(record.mate_position, 5000);
    EXPECT_EQ(record.template_length, 0);
  }
}

TEST_F(UniqueGenome, FewPairsAreProperUpToAThousandBasesUnlessToldOtherwise) {
  EXPECT_EQ(map_pair(slice(5000, 100), slice(5900, 100)).at(0).flag, 99);
  EXPECT_EQ(map_pair(slice(5000, 100), slice(5901, 100)).at(0).flag, 97);
  EXPECT_EQ(map_pair(slice(5000, 100), slice(7900, 100), {.insert_model = InsertModel::normal(3000, 100)})
                .at(0)
                .flag,
            99);
}

TEST_F(UniqueGenome, OrientationAndSizeAreEstimated) {
  for (const auto& [turn_first, turn_second, orientation] :
       {std::tuple(false, true, Orientation::kFR), std::tuple(true, false, Orientation::kRF),
        std::tuple(false, false, Orientation::kFF), std::tuple(true, true, Orientation::kRR)}) {
    SimulatedPairs pairs;
    const auto read = [&](size_t start, bool turn) {
      return turn ? reverse_complement(slice(start, 50)) : slice(start, 50);
    };
    for (size_t start = 0; start < 40'000; start += 100) {
      pairs.first.push_back({"r", read(start, turn_first)});
      pairs.second.push_back({"r", read(start + pick(random, 2800, 3200), turn_second)});
    }
    (void)genome.map(pairs.first, pairs.second);
    EXPECT_EQ(genome.report.insert_model.value_or(InsertModel{}).orientation, orientation);
    EXPECT_NEAR(genome.report.insert_model.value_or(InsertModel{}).mean, 3000, 80);
    EXPECT_EQ(genome.report.counts.proper, 800U);
  }
}

TEST_F(UniqueGenome, AmpliconsOfOtherSizesThanTheLeadingOnesAreProper) {
  SimulatedPairs pairs;
  for (size_t i = 0; i < 4500; ++i) {
    pairs.first.push_back({"r", slice(i < 4400 ? 1000 : 9000, 60)});
    pairs.second.push_back({"r", reverse_complement(slice(i < 4400 ? 1100 : 9600, 60))});
  }
  (void)genome.map(pairs.first, pairs.second);
  EXPECT_EQ(genome.report.counts.proper, 9000U);
}

TEST(RepetitiveGenome, RecordsAreTheSameHoweverTheWorkIsSplit) {
  Random random(2);
  TinyGenome genome({{"a", genome_with_repeats(random, 200'000)}});
  const SimulatedPairs pairs = simulate_pairs(random, genome.contigs[0].letters, 5200, 6);
  const BestOptions options{.search = {.text_switch = 2}, .effort = {2}};
  genome.with_each_seeder([&] {
    const std::vector<SamRecord> expected = genome.map(pairs.first, pairs.second, options);
    for (const Route route : {Route::kSegments, Route::kRescue, Route::kPruningSearch, Route::kShortSeeds})
      EXPECT_GT(genome.report.counts.mapped_by_route[static_cast<size_t>(route)], 0U);

    EXPECT_TRUE(genome.map(pairs.first, pairs.second, options, TinyGenome::resident_plan(7)) == expected);
    for (const unsigned threads : {1, 2, 7}) {
      EXPECT_TRUE(genome.map(pairs.first, pairs.second, options,
                             genome.out_of_core_plan(threads, threads == 2)) == expected);
      EXPECT_GT(genome.report.spilled_bytes, 0U);
      EXPECT_GT(genome.report.batches, 1U);
    }
  });
}

TEST_F(UniqueGenome, TextSwitchLeavesTheFirstRoundAlone) {
  const SimulatedPairs pairs = simulate_pairs(random, text.substr(0, 49'000), 200, 1);
  const std::vector<SamRecord> expected = genome.map(pairs.first, pairs.second);
  for (const uint32_t text_switch : {0, 1000})
    EXPECT_TRUE(genome.map(pairs.first, pairs.second, {.search = {.text_switch = text_switch}}) == expected);
}

TEST(RepetitiveGenome, StragglersThatWaitKeepTheirRecordsAndTheirPlaces) {
  Random random(3);
  TinyGenome genome({{"a", genome_with_repeats(random, 200'000)}});
  SimulatedPairs pairs = simulate_pairs(random, genome.contigs[0].letters, 14'000, 1);
  for (size_t i = 0; i < pairs.first.size(); i += 1 + random() % 60)
    (i % 2 == 0 ? pairs.first : pairs.second)[i].letters = random_letters(random, 100);
  for (const Sequences& mates : {pairs.second, Sequences()}) {
    const std::vector<SamRecord> expected = genome.map(pairs.first, mates);
    const std::string unmapped = genome.unmapped;
    EXPECT_NE(unmapped, "");
    for (const uint64_t most_held : {400 * kKiB, kGiB}) {
      MemoryPlan plan = genome.out_of_core_plan(most_held == kGiB ? 3 : 1);
      plan.most_held_bytes = most_held;
      EXPECT_TRUE(genome.map(pairs.first, mates, {}, plan) == expected);
      EXPECT_TRUE(genome.unmapped == unmapped);
      EXPECT_GT(genome.report.counts.put_off, 200U);
    }
  }
}

}  // namespace
}  // namespace shrew::test
