// What must hold of every record, whatever the scores and the band.

#include <fmt/format.h>

#include "fixture/tiny_genome.hpp"
#include "modes/fewest_edits.hpp"
#include "support/oracles.hpp"

namespace shrew::test {
namespace {

/// The best score of any stretch of a record's alignment.
int best_stretch(const SamRecord& record, const std::string& contig, const Scoring& scoring) {
  int best = 0;
  int score = 0;
  const auto add = [&](int points) {
    score = std::max(0, score + points);
    best = std::max(best, score);
  };
  size_t in_read = 0;
  size_t in_contig = record.position;
  for (const auto& [length, operation] : record.operations()) {
    for (int i = 0; operation == 'M' && i < length; ++i)
      add(record.letters.at(in_read++) == contig.at(in_contig++) ? scoring.match : -scoring.mismatch);
    if (operation == 'I') add(-scoring.insertion_open - length * scoring.insertion_extend);
    if (operation == 'D') add(-scoring.deletion_open - length * scoring.deletion_extend);
    if (operation == 'I' || operation == 'S') in_read += length;
    if (operation == 'D') in_contig += length;
  }
  return best;
}

class AnyScoring : public ::testing::TestWithParam<int> {
 protected:
  /// As often small as large.
  [[nodiscard]] int penalty(int least) {
    return static_cast<int>(pick(random, least, std::array{3, 12, 60, 300}[random() % 4]));
  }
  [[nodiscard]] Scoring some_scoring() {
    if (GetParam() == 0) return {3, 250, 2, 60, 200, 1, 260, 3};
    if (GetParam() == 1) return {.clip_5_prime = 100, .clip_3_prime = 100};
    return {static_cast<int>(pick(random, 1, 4)),
            penalty(1),
            penalty(0),
            penalty(1),
            penalty(0),
            penalty(1),
            penalty(0),
            penalty(0)};
  }
  [[nodiscard]] std::string options_text() const {
    return fmt::format("-A{} -B{} -O{},{} -E{},{} -L{},{} -T{}", scoring.match, scoring.mismatch,
                       scoring.deletion_open, scoring.insertion_open, scoring.deletion_extend,
                       scoring.insertion_extend, scoring.clip_5_prime, scoring.clip_3_prime, least_score);
  }
  [[nodiscard]] std::string piece(size_t length, size_t most_edits) {
    const std::string letters = mutated(random, text.substr(pick(random, 0, text.size() - length), length),
                                        pick(random, 0, most_edits));
    return random() % 2 == 0 ? letters : reverse_complement(letters);
  }
  [[nodiscard]] std::vector<SamRecord> records_of(const Sequences& reads, const Sequences& mates = {}) {
    return genome.map(reads, mates,
                      {.place = {.scoring = scoring, .least_score = least_score},
                       .style = {.soft_clip_supplementary = true}});
  }

  Random random{static_cast<uint64_t>(GetParam())};
  const Scoring scoring = some_scoring();
  const int least_score = scoring.perfect(pick(random, 25, 40));
  const std::string text = genome_with_repeats(random, 14'000);
  TinyGenome genome{{{"a", text}}};
};

TEST_P(AnyScoring, ScoresFollowFromTheCigarAndMeetTheThreshold) {
  SCOPED_TRACE(options_text());
  SimulatedPairs pairs = simulate_pairs(random, text, 200, 5);
  // Some are chimeras, and some are junk around a match that is about as long as the threshold.
  for (size_t number = 0; number < 200; number += 2)
    pairs.first[number].letters =
        random_letters(random, random() % 2 * pick(random, 1, 50)) + piece(pick(random, 18, 45), 1) +
        (number % 3 == 0 ? piece(60, 2) : random_letters(random, pick(random, 0, 50)));
  int mapped = 0;
  for (const bool paired : {false, true}) {
    for (const SamRecord& record : records_of(pairs.first, paired ? pairs.second : Sequences{})) {
      if (!record.mapped()) continue;
      ++mapped;
      const Rescored rescored = rescore(record, text, scoring);
      ASSERT_EQ(rescored.score, record.number("AS")) << record;
      ASSERT_EQ(rescored.edits, record.number("NM")) << record;
      ASSERT_GE(best_stretch(record, text, scoring),
                (record.flag & 2) != 0 ? scoring.perfect(19) : least_score)
          << record;
    }
  }
  EXPECT_GT(mapped, 300);
}

TEST_P(AnyScoring, NoAlignmentThatZpCoversBeatsTheRecord) {
  SCOPED_TRACE(options_text());
  Sequences reads;
  while (reads.size() < 40) reads.push_back({std::to_string(reads.size()), piece(pick(random, 130, 170), 3)});
  int compared = 0;
  genome.with_each_seeder([&] {
    for (const SamRecord& record : records_of(reads)) {
      if (!record.primary()) continue;
      const Rescored own = record.mapped() ? rescore(record, text, scoring) : Rescored{};
      for (const bool reversed : {false, true}) {
        const std::string& read = reads[std::stoul(record.name)].letters;
        const std::string letters = reversed ? reverse_complement(read) : read;
        const std::vector<int> edits = edits_at_each_start(letters, text);
        for (size_t start = 0; start < text.size(); ++start) {
          if (edits[start] > record.number("ZP")) continue;
          ++compared;
          const SamRecord other = fewest_edits_from(start, letters, text, edits[start]);
          const bool ends_in_gap = other.operations().front().second != 'M' || !other.cigar.ends_with('M');
          if (ends_in_gap || best_stretch(other, text, scoring) < least_score) continue;
          ASSERT_TRUE(record.mapped()) << record << " against " << other;
          ASSERT_LE(rescore(other, text, scoring).score, own.score - own.clip_penalties)
              << record << " against " << other;
        }
      }
    }
  });
  EXPECT_GT(compared, 60);
}

INSTANTIATE_TEST_SUITE_P(Seeds, AnyScoring, ::testing::Range(0, 20));

TEST(Band, HoldsGapsAsLongAsTheUserAsks) {
  Random random(1);
  const std::string text = random_letters(random, 8000);
  TinyGenome genome({{"a", text}});
  for (const auto& [gap, flank] : {std::pair<int, size_t>(130, 300), {480, 700}, {1000, 2500}}) {
    const std::string left = text.substr(500, flank);
    const std::string deleted = left + text.substr(500 + flank + gap, flank);
    const std::string inserted = left + random_letters(random, gap) + text.substr(500 + flank, flank);
    const Sequences reads = {{"D", deleted},
                             {"D", reverse_complement(deleted)},
                             {"I", inserted},
                             {"I", reverse_complement(inserted)}};
    EXPECT_EQ(genome.map(reads).size(), 2 * reads.size());

    const BestOptions options{.place = {.widest_band = kBands[band_number(gap)]}};
    const std::vector<SamRecord> records = genome.map(reads, {}, options);
    ASSERT_EQ(records.size(), reads.size());
    for (const SamRecord& record : records) {
      EXPECT_THAT(record.cigar, ::testing::HasSubstr(fmt::format("M{}{}", gap, record.name)));
      EXPECT_EQ(rescore(record, text).score, static_cast<int>(2 * flank) - 6 - gap);
    }
    EXPECT_EQ(genome.map(reads, {}, options, genome.out_of_core_plan(2)), records);
  }
}

}  // namespace
}  // namespace shrew::test
