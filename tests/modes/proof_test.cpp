// What --all and ZP promise, against a scan of every start in the genome.

#include <set>

#include "fixture/tiny_genome.hpp"
#include "modes/all/all_mode.hpp"
#include "modes/fewest_edits.hpp"
#include "support/oracles.hpp"

namespace shrew::test {
namespace {

struct Start {
  std::string contig;
  bool reversed;
  int64_t position;
  int edits;
};

/// Reads from anywhere in a genome, over its contig ends and N runs too, with their starts by brute force.
struct ScannedReads {
  ScannedReads(Random& random, const Sequences& contigs, size_t count, size_t shortest, size_t longest,
               int most_edits) {
    std::string all;
    for (const NamedSequence& contig : contigs) all += contig.letters;
    while (reads.size() < count) {
      std::string letters = all.substr(random() % all.size(), pick(random, shortest, longest));
      for (char& letter : letters)
        if (base_of(letter) == kAmbiguous) letter = "ACGTN"[random() % 5];
      if (letters.size() < shortest) continue;
      letters = mutated(random, letters, pick(random, 0, most_edits));
      if (letters.size() < std::min<size_t>(shortest, kShortestMappedRead)) continue;
      if (random() % 2 == 0) letters = reverse_complement(letters);
      reads.push_back({std::to_string(reads.size()), letters});
      starts.emplace_back();
      for (const NamedSequence& contig : contigs) {
        for (const bool reversed : {false, true}) {
          const std::vector<int> edits =
              edits_at_each_start(reversed ? reverse_complement(letters) : letters, contig.letters);
          for (size_t at = 0; at < edits.size(); ++at)
            if (edits[at] <= most_edits)
              starts.back().push_back({contig.name, reversed, static_cast<int64_t>(at), edits[at]});
        }
      }
    }
  }

  /// In the index alone, many edits in a long tandem array can be spelled in millions of ways.
  void drop_reads_with_more_starts_than(size_t most) {
    for (size_t read = 0; read < reads.size(); ++read) {
      if (starts[read].size() <= most) continue;
      reads[read].letters.assign(reads[read].letters.size(), 'N');
      starts[read].clear();
    }
  }

  Sequences reads;
  std::vector<std::vector<Start>> starts;
};

Sequences repetitive_genome(Random& random) {
  Sequences contigs = awkward_genome(random, 5000);
  contigs.push_back({"repeats", genome_with_repeats(random, 14'000)});
  return contigs;
}

/// Every record is real, and every alignment that the read's ZP covers is reported or represented.
void expect_lossless(const TinyGenome& genome, const ScannedReads& scanned,
                     const std::vector<SamRecord>& records, int limit) {
  std::vector<std::vector<const SamRecord*>> by_read(scanned.reads.size());
  for (const SamRecord& record : records) by_read.at(std::stoul(record.name)).push_back(&record);
  for (size_t read = 0; read < by_read.size(); ++read) {
    ASSERT_TRUE(by_read[read].at(0)->primary());
    for (const SamRecord* record : by_read[read]) {
      if (!record->mapped()) continue;
      const Rescored rescored = rescore(*record, genome.letters_of(record->contig));
      ASSERT_LE(rescored.edits, limit) << *record;
      ASSERT_EQ(rescored.edits, record->number("NM")) << *record;
      ASSERT_EQ(rescored.clip_penalties, 0) << *record;
      ASSERT_GE(rescored.edits, by_read[read][0]->number("NM")) << *record;
    }
    for (const Start& start : scanned.starts[read]) {
      if (start.edits > by_read[read][0]->number("ZP")) continue;
      const auto represents = [&](const SamRecord* record) {
        return record->mapped() && record->reversed() == start.reversed &&
               std::abs(record->position - start.position) <= limit && record->contig == start.contig &&
               record->number("NM") <= start.edits;
      };
      ASSERT_TRUE(std::ranges::any_of(by_read[read], represents))
          << scanned.reads[read].letters << " at " << start.contig << ':' << start.position << " with "
          << start.edits << " edits";
    }
  }
}

class AllHits : public ::testing::TestWithParam<int> {
 protected:
  void expect_complete(const AllOptions& settings, const MemoryPlan& plan) {
    const std::vector<SamRecord> records = genome.map_with(AllMode(settings), scanned.reads, {}, plan);
    for (const SamRecord& record : records) ASSERT_EQ(record.number("ZP"), GetParam());
    expect_lossless(genome, scanned, records, GetParam());
  }

  Random random{static_cast<uint64_t>(100 + GetParam())};
  TinyGenome genome{repetitive_genome(random), GetParam() % 2 == 0 ? 8U : 32U};
  ScannedReads scanned{random, genome.contigs, 60, 20U + 5U * GetParam(), 90, GetParam()};
  AllOptions options{.search = {.edits = GetParam()}};
};

TEST_P(AllHits, LoseNothingWhereverTheSearchSwitchesToTheText) {
  for (const uint32_t text_switch : {1000, 8, 1, 0}) {
    if (text_switch == 0 && GetParam() > 4) scanned.drop_reads_with_more_starts_than(200);
    options.search.text_switch = text_switch;
    expect_complete(options, TinyGenome::resident_plan());
    expect_complete(options, genome.out_of_core_plan(2));
  }
}

TEST_P(AllHits, LoseNothingWithAnySchemeFromTheShortestRead) {
  const size_t shortest = std::max<size_t>(kShortestEndToEnd, 4 * GetParam());
  scanned = ScannedReads(random, genome.contigs, 40, shortest, shortest + 20, GetParam());
  for (const uint32_t text_switch : {8, 0}) {
    if (text_switch == 0) scanned.drop_reads_with_more_starts_than(200);
    options.search.text_switch = text_switch;
    for (const SchemeKind scheme : {SchemeKind::kSegmented, SchemeKind::kEven, SchemeKind::kUneven}) {
      options.scheme = scheme;
      expect_complete(options, TinyGenome::resident_plan());
    }
  }
}

TEST_P(AllHits, LoseNothingWithEachPruningOnAndOff) {
  options.search.text_switch = 0;
  if (GetParam() > 3) scanned.drop_reads_with_more_starts_than(60);
  constexpr std::array kEach = {&Prunings::branch_where_interval_shrinks, &Prunings::no_wasteful_error_pairs,
                                &Prunings::earlier_segments_hold_errors, &Prunings::lower_bound,
                                &Prunings::last_error_depth_first};
  for (const auto pruning : kEach) {
    for (const bool others : {true, false}) {
      if (!others && GetParam() > 3) continue;
      options.search.prunings = {others, others, others, others, others};
      options.search.prunings.*pruning = !others;
      expect_complete(options, others ? genome.out_of_core_plan() : TinyGenome::resident_plan());
    }
  }
}

TEST_P(AllHits, ACapLowersTheProofAndStaysDeterministic) {
  options.search.text_switch = 0;
  options.search.max_partials = 3;
  const std::vector<SamRecord> records = genome.map_with(AllMode(options), scanned.reads);
  expect_lossless(genome, scanned, records, GetParam());
  const auto cut_short = std::ranges::count_if(
      records, [](const SamRecord& one) { return one.primary() && one.number("ZP") < GetParam(); });
  EXPECT_EQ(genome.report.counts.cut_short, static_cast<uint64_t>(cut_short));
  EXPECT_EQ(cut_short > 0, GetParam() > 0);
  EXPECT_EQ(genome.map_with(AllMode(options), scanned.reads, {}, genome.out_of_core_plan(3)), records);
}

INSTANTIATE_TEST_SUITE_P(Edits, AllHits, ::testing::Range(0, 7));

TEST(AllHitsOverNs, AreFoundFromEitherSideAmongManyCopies) {
  Random random(5);
  const std::string read = random_letters(random, 60);
  Sequences contigs;
  for (size_t at = 1; at + 2 < read.size(); ++at) {
    std::string copy = read;
    copy.replace(at, 1 + at % 2, 1 + at % 2, 'N');
    contigs.push_back(
        {std::to_string(at), "ACGT" + (at % 3 == 0 ? reverse_complement(copy) : copy) + "ACGT"});
  }
  TinyGenome genome(contigs);
  for (const SchemeKind scheme : {SchemeKind::kSegmented, SchemeKind::kEven, SchemeKind::kUneven}) {
    const AllMode mode({.search = {.edits = 2, .text_switch = 0}, .scheme = scheme});
    std::set<std::string> found;
    for (const SamRecord& record : genome.map_with(mode, {{"read", read}}, {}, genome.out_of_core_plan()))
      found.insert(record.contig);
    EXPECT_EQ(found.size(), contigs.size());
  }
}

/// The affine score of edlib's alignment from `start`.
int score_from(const Start& start, const std::string& read, const std::string& contig) {
  const std::string letters = start.reversed ? reverse_complement(read) : read;
  return rescore(fewest_edits_from(start.position, letters, contig, start.edits), contig).score;
}

TEST(BestHit, ProofNeverClaimsMoreThanBruteForceConfirms) {
  int confirmed = 0;
  int ties = 0;
  for (const uint32_t text_switch : {8, 1, 0}) {
    Random random(text_switch);
    TinyGenome genome(repetitive_genome(random));
    const ScannedReads scanned(random, genome.contigs, 80, 50, 150, 6);
    genome.with_each_seeder([&] {
      for (const SamRecord& record :
           genome.map(scanned.reads, {}, {.search = {.text_switch = text_switch}, .effort = {text_switch}})) {
        if (!record.primary()) continue;
        const size_t read = std::stoul(record.name);
        const Rescored own =
            record.mapped() ? rescore(record, genome.letters_of(record.contig)) : Rescored{.score = 29};
        for (const Start& start : scanned.starts[read]) {
          if (start.edits > record.number("ZP")) continue;
          // An alignment that was examined cannot beat the one reported, and if it is as good, MAPQ is 0.
          const int score = score_from(start, scanned.reads[read].letters, genome.letters_of(start.contig));
          ASSERT_LE(score, std::max(own.score - own.clip_penalties, 29))
              << record << " against " << start.contig << ':' << start.position;
          ++confirmed;
          const bool elsewhere =
              start.contig != record.contig || std::abs(start.position - record.position) > 200;
          if (record.mapped() && elsewhere && score == own.score - own.clip_penalties) {
            ASSERT_EQ(record.mapq, 0) << record;
            ++ties;
          }
        }
      }
    });
  }
  EXPECT_GT(confirmed, 1000);
  EXPECT_GT(ties, 100);
}

}  // namespace
}  // namespace shrew::test
