// What the seed table proves, against a scan of the genome, and which reads it keeps from the FM-indices.

#include <set>

#include "fixture/tiny_genome.hpp"

namespace shrew::test {
namespace {

class SeedTableMapping : public ::testing::Test {
 protected:
  /// `count` copies of `element` on either strand, each a contig with `edits` of its own.
  [[nodiscard]] Sequences family(size_t count, size_t edits) {
    Sequences contigs;
    while (contigs.size() < count)
      contigs.push_back({std::to_string(contigs.size()), on_any_strand(mutated(random, element, edits))});
    return contigs;
  }
  /// Each is named after its contig.
  [[nodiscard]] Sequences reads_from(const Sequences& contigs, size_t count, size_t length, size_t edits) {
    Sequences reads;
    while (reads.size() < count) {
      const auto& [name, letters] = contigs[random() % contigs.size()];
      const std::string piece = letters.substr(pick(random, 0, letters.size() - length), length);
      reads.push_back({name, on_any_strand(mutated(random, piece, edits))});
    }
    return reads;
  }
  [[nodiscard]] std::string on_any_strand(const std::string& letters) {
    return random() % 2 == 0 ? letters : reverse_complement(letters);
  }

  Random random{28};
  const std::string element = random_letters(random, 200);
};

/// The fewest mismatches of `read` anywhere in `text`, on either strand.
int fewest_mismatches(const std::string& read, const std::string& text) {
  int fewest = INT_MAX;
  for (const std::string& letters : {read, reverse_complement(read)}) {
    for (size_t start = 0; start + letters.size() <= text.size(); ++start) {
      int count = 0;
      for (size_t at = 0; at < letters.size() && count < 8; ++at)
        count += letters[at] != text[start + at] ? 1 : 0;
      fewest = std::min(fewest, count);
    }
  }
  return fewest;
}

uint64_t placed_by_fm_indices(const MapReport& report) {
  return report.counts.mapped_by_route[static_cast<size_t>(Route::kPruningSearch)] +
         report.counts.mapped_by_route[static_cast<size_t>(Route::kShortSeeds)];
}

// The families' seeds are in their pages, in lists, and too many to store.
TEST_F(SeedTableMapping, NoCopyThatZpCoversBeatsTheRecord) {
  for (const size_t copies : {40, 300, 1600}) {
    TinyGenome genome(family(copies, 3));
    const Sequences reads = reads_from(genome.contigs, 30, 120, 1);
    for (const Aim* const aim : {&mapping_aim(), &fast_aim()}) {
      int covered = 0;
      for (const SamRecord& record : genome.map_with(BestMode({}, *aim), reads)) {
        if (!record.primary()) continue;
        for (const auto& [name, letters] : genome.contigs) {
          const int mismatches = fewest_mismatches(record.letters, letters);
          if (mismatches > record.number("ZP")) continue;
          ++covered;
          ASSERT_TRUE(record.mapped()) << record;
          const int score = static_cast<int>(record.letters.size()) - 5 * mismatches;
          ASSERT_GE(record.number(name == record.contig ? "AS" : "XS"), score)
              << record << " against " << name;
        }
      }
      EXPECT_GT(covered, 5) << copies << ' ' << aim->name();
    }
  }
}

TEST_F(SeedTableMapping, RareSyncmersKeepMostReadsOfARepeatFromTheFmIndices) {
  TinyGenome genome(family(900, 6));
  const Sequences reads = reads_from(genome.contigs, 200, 150, 0);
  std::vector<uint64_t> by_fm_indices;
  genome.with_each_seeder([&] {
    for (const SamRecord& record : genome.map(reads, {}, {.effort = {2}}))
      ASSERT_TRUE(record.contig == record.name || record.mapq == 0) << record;
    by_fm_indices.push_back(placed_by_fm_indices(genome.report));
  });
  EXPECT_LT(2 * by_fm_indices[0], by_fm_indices[1]);
}

TEST_F(SeedTableMapping, ReadsWithTooFewSyncmersGoToTheFmIndices) {
  TinyGenome genome({{"a", random_letters(random, 50'000)}});
  for (const size_t length : {20, 24, 44}) {
    for (const SamRecord& record : genome.map(reads_from(genome.contigs, 100, length, 0))) {
      ASSERT_EQ(record.cigar, std::to_string(length) + "M") << record;
      ASSERT_GE(record.number("ZP"), length / 22 > 1 ? 1 : 0) << record;
    }
    EXPECT_GT(placed_by_fm_indices(genome.report), 0U) << length;
  }
}

TEST_F(SeedTableMapping, FastIsNotSureOfAParalogueWhenErrorsHideTheSource) {
  Sequences contigs;
  Sequences reads;
  for (size_t number = 0; number < 200; ++number) {
    const std::string name = std::to_string(number);
    const std::string read = random_letters(random, 40);
    contigs.push_back({name, with_mismatch(read, 18)});
    contigs.push_back({"like" + name, with_mismatch(with_mismatch(read, 30), 33)});
    reads.push_back({name, read});
  }
  int misled = 0;
  for (const SamRecord& record : TinyGenome(contigs).map_with(BestMode({}, fast_aim()), reads)) {
    if (!record.contig.starts_with("like")) continue;
    ASSERT_LT(record.mapq, 25) << record;
    ++misled;
  }
  EXPECT_GT(misled, 20);
}

TEST_F(SeedTableMapping, FastTrustsNoPartOfAChimeraForItsMateOrAboveItsPrimary) {
  TinyGenome genome({{"near", random_letters(random, 60'000)}, {"far", random_letters(random, 20'000)}});
  const std::string& near = genome.letters_of("near");
  Sequences reads;
  Sequences mates;
  for (size_t number = 0; number < 150; ++number) {
    const size_t start = 400 * number;
    std::string far = genome.letters_of("far").substr(100 * number, 100);
    for (const size_t at : {10, 20, 30, 40}) far = with_mismatch(far, at);
    // The whole reads give the insert size.
    reads.push_back({std::to_string(number),
                     near.substr(start, 50) + (number % 3 == 0 ? far : near.substr(start + 50, 100))});
    mates.push_back(
        {std::to_string(number), reverse_complement(near.substr(start + 200 + number % 20, 150))});
  }
  int primary_mapq = 0;
  int supplementary = 0;
  for (const SamRecord& record : genome.map_with(BestMode({}, fast_aim()), reads, mates)) {
    if (record.primary()) primary_mapq = record.mapq;
    if (record.contig == "far") {
      EXPECT_LT(record.mapq, 40) << record;
    } else if (!record.primary()) {
      EXPECT_LE(record.mapq, primary_mapq) << record;
      ++supplementary;
    }
  }
  EXPECT_GT(supplementary, 30);
}

TEST_F(SeedTableMapping, FastNeverReadsABwtAndAgreesWhereItIsSure) {
  TinyGenome genome({{"a", genome_with_repeats(random, 200'000)}});
  const SimulatedPairs pairs = simulate_pairs(random, genome.contigs[0].letters, 1500, 6);
  const std::vector<SamRecord> full = genome.map(pairs.first, pairs.second);
  const BestMode fast({}, fast_aim());
  const std::vector<SamRecord> records = genome.map_with(fast, pairs.first, pairs.second);
  EXPECT_EQ(placed_by_fm_indices(genome.report), 0U);
  EXPECT_TRUE(genome.map_with(fast, pairs.first, pairs.second, genome.out_of_core_plan(2)) == records);
  // The engine refuses to sweep a file that the mode has not declared.
  const SweepNeeds needs = fast.needs(Manifest::read(genome.dir / "index").shape, false).sweeps;
  EXPECT_EQ(needs.laps_of(IndexFile::kForwardBwt) + needs.laps_of(IndexFile::kReverseBwt), 0);

  std::set<std::tuple<std::string, int, int64_t>> places;
  const auto place_of = [](const SamRecord& record) {
    return std::tuple(record.name, record.flag & 0xD0, record.position);
  };
  for (const SamRecord& record : full) places.insert(place_of(record));
  size_t sure = 0;
  for (const SamRecord& record : records) {
    if (!record.primary() || record.mapq < 30) continue;
    ASSERT_TRUE(places.contains(place_of(record))) << record;
    ++sure;
  }
  EXPECT_GT(sure, 1500U);
}

}  // namespace
}  // namespace shrew::test
