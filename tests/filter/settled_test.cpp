// The filter's claim, against Smith-Waterman over the whole reference. Each read has a source, from which it
// differs in ways that a search overlooks easily, and a paralogue with plain mismatches that scores a little
// less or more.

#include "core/phred.hpp"
#include "filter/settling.hpp"
#include "fixture/tiny_genome.hpp"
#include "place/proof.hpp"
#include "place/tuning.hpp"
#include "support/oracles.hpp"

namespace shrew::test {
namespace {

enum class Trap { kOneGap, kSeveralGaps, kClips, kTandemRepeat, kManyCopies, kNInRead, kNInReference };
constexpr std::array<const char*, 7> kTrapNames = {"OneGap",     "SeveralGaps", "Clips",       "TandemRepeat",
                                                   "ManyCopies", "NInRead",     "NInReference"};

const std::array<Scoring, 4> kScoreSets = {Scoring{}, Scoring{1, 9, 16, 1, 16, 1, 5, 5},
                                           Scoring{2, 6, 2, 2, 3, 1, 20, 3},
                                           Scoring{1, 40, 30, 1, 60, 1, 50, 50}};

int rounds_or(int usual) {
  const char* const more = std::getenv("SHREW_TEST_ROUNDS");
  return more != nullptr ? std::stoi(more) : usual;
}

int best_on_either_strand(const std::string& read, const std::string& text, const Scoring& scoring) {
  return std::max(best_affine_score(read, text, scoring),
                  best_affine_score(reverse_complement(read), text, scoring, kReverseStrand));
}

class Traps {
 public:
  Traps(Trap trap, const Scoring& scoring, uint64_t seed) : trap_(trap), scoring_(scoring), random_(seed) {}

  /// Adds a source, a paralogue and their read. The read's mate lies beside the paralogue or the source.
  void add_family(size_t copies) {
    const size_t length = pick(random_, 100, trap_ == Trap::kManyCopies ? 130 : 260);
    std::string read = random_letters(random_, length);
    if (trap_ == Trap::kTandemRepeat) {
      const size_t size = pick(random_, 30, length - 30);
      read.replace(pick(random_, 0, length - size), size,
                   repeated(random_letters(random_, pick(random_, 1, 25)), size));
    }
    const std::string source = source_of(read);
    const int loss = scoring_.perfect(length) - best_affine_score(read, source, scoring_);
    std::string paralogue = read;
    for (size_t left = loss / scoring_.mismatch_loss() + pick(random_, 0, 2); left > 0; --left)
      paralogue = with_mismatch(paralogue, pick(random_, 6, length - 7));
    for (size_t n = trap_ == Trap::kNInRead ? pick(random_, 1, 6) : 0; n > 0; --n)
      read[pick(random_, 0, length - 1)] = 'N';

    const std::string mate = random_letters(random_, 60);
    const bool beside_source = random_() % 2 == 0;
    add_contig(random_letters(random_, 20) + source + (beside_source ? mate : ""));
    add_contig(random_letters(random_, 20) + paralogue + (beside_source ? "" : mate));
    std::string family;
    for (size_t copy = 0; copy < copies; ++copy)
      family += source.substr(copy % 2 == 0 ? 0 : source.size() / 3, source.size() * 2 / 3) +
                random_letters(random_, 3);
    if (copies > 0) add_contig(family);
    const std::string name = std::to_string(pairs.first.size());
    pairs.first.push_back({name, read});
    pairs.second.push_back({name, reverse_complement(mate)});
  }

  Sequences contigs;
  SimulatedPairs pairs;

 private:
  void add_contig(const std::string& letters) {
    contigs.push_back(
        {"c" + std::to_string(contigs.size()), random_() % 2 == 0 ? letters : reverse_complement(letters)});
  }

  void add_gap(std::string& source, size_t most) {
    const size_t size = std::min(pick(random_, 1, most), source.size() / 3);
    const size_t at = pick(random_, 5, source.size() - size - 5);
    if (random_() % 3 == 0) {
      source.erase(at, size);
    } else {
      source.insert(at,
                    trap_ == Trap::kTandemRepeat ? source.substr(at, size) : random_letters(random_, size));
    }
  }

  [[nodiscard]] std::string source_of(std::string source) {
    switch (trap_) {
      case Trap::kOneGap:
        add_gap(source, random_() % 4 == 0 ? 100 : 35);
        break;
      case Trap::kSeveralGaps:
        for (size_t gaps = pick(random_, 2, 4); gaps > 0; --gaps) add_gap(source, 10);
        break;
      case Trap::kClips:
        source = source.substr(pick(random_, 0, 12), source.size() - pick(random_, 0, 25));
        break;
      case Trap::kNInReference:
        for (size_t at = pick(random_, 0, 19); at < source.size(); at += pick(random_, 10, 20))
          source[at] = 'N';
        break;
      default:
        add_gap(source, 8);
    }
    return source;
  }

  const Trap trap_;
  const Scoring scoring_;
  Random random_;
};

class Settled : public ::testing::TestWithParam<Trap> {
 protected:
  /// Returns the number of settled reads.
  static int expect_none_beaten(const Traps& traps, BestOptions options) {
    TinyGenome genome(traps.contigs);
    options.search.edits = kMaxEdits;
    const Scoring& scoring = options.place.scoring;
    std::map<std::string, int> best_scores;
    const auto best_score = [&](const std::string& read) {
      const auto [known, is_new] = best_scores.try_emplace(read, 0);
      for (size_t i = 0; is_new && i < genome.contigs.size(); ++i)
        known->second =
            std::max(known->second, best_on_either_strand(read, genome.contigs[i].letters, scoring));
      return known->second;
    };
    int settled = 0;
    genome.with_each_seeder([&] {
      for (const Sequences& mates : {Sequences{}, traps.pairs.second}) {
        for (const SamRecord& record :
             genome.map_with(*make_settling_mode(options), traps.pairs.first, mates)) {
          if (!record.primary()) continue;
          const Rescored own = rescore(record, genome.letters_of(record.contig), scoring);
          EXPECT_EQ(own.score - own.clip_penalties,
                    best_score(record.reversed() ? reverse_complement(record.letters) : record.letters))
              << record;
          ++settled;
        }
      }
    });
    return settled;
  }
};

TEST_P(Settled, NoAlignmentAnywhereScoresMore) {
  const bool copies = GetParam() == Trap::kManyCopies;
  int settled = 0;
  for (int round = 0; round < rounds_or(8); ++round) {
    const Scoring& scoring = kScoreSets[round % 2 == 0 ? 0 : round / 2 % kScoreSets.size()];
    // With the least effort a few dozen copies are too many, and otherwise it takes hundreds.
    const uint32_t effort = copies && round % 8 != 0 ? 1 : 8;
    Traps traps(GetParam(), scoring, round);
    for (int family = 0; family < (!copies ? 20 : effort == 1 ? 5 : 2); ++family)
      traps.add_family(copies ? effort * (35 + 20 * family) * 2 : 0);
    // Easy reads, so that some are settled whatever the trap.
    Random random(round);
    for (const size_t mismatches : {0, 1}) {
      traps.contigs.push_back({"plain" + std::to_string(mismatches), random_letters(random, 400)});
      const std::string& plain = traps.contigs.back().letters;
      traps.pairs.first.push_back({"plain", mutated(random, plain.substr(0, 200), mismatches)});
      traps.pairs.second.push_back({"plain", reverse_complement(plain.substr(200))});
    }
    settled += expect_none_beaten(
        traps, {.place = {.scoring = scoring}, .search = {.text_switch = effort}, .effort = {effort}});
  }
  EXPECT_GT(settled, 80);
}

INSTANTIATE_TEST_SUITE_P(Traps, Settled,
                         ::testing::Values(Trap::kOneGap, Trap::kSeveralGaps, Trap::kClips,
                                           Trap::kTandemRepeat, Trap::kManyCopies, Trap::kNInRead,
                                           Trap::kNInReference),
                         [](const auto& trap) { return kTrapNames[static_cast<size_t>(trap.param)]; });

// The rest is about the bound on score that follows from the bound on edits.

enum class Flaw { kMismatches, kDeletion, kInsertion, kClip, kNsInReference };
constexpr std::array kFlaws = {Flaw::kMismatches, Flaw::kDeletion, Flaw::kInsertion, Flaw::kClip,
                               Flaw::kNsInReference};
constexpr size_t kTail = 20;

/// A text that `read` differs from in `size` of its last kTail bases, or fewer where chance has it.
std::string with_flaw(Random& random, std::string read, Flaw flaw, size_t size) {
  const size_t tail = read.size() - kTail;
  for (size_t i = 0; i < size; ++i) {
    if (flaw == Flaw::kMismatches) read = with_mismatch(read, tail + 1 + 2 * i);
    if (flaw == Flaw::kDeletion) read.insert(tail + 2, random_letters(random, 1));
    if (flaw == Flaw::kInsertion) read.erase(tail + 2, 1);
    if (flaw == Flaw::kClip) read = with_mismatch(read, read.size() - 1 - i);
    if (flaw == Flaw::kNsInReference) read[tail + 8 + i] = 'N';
  }
  return read;
}

/// Each of a mismatch, a clip, a deletion and an insertion is the cheapest in one of these.
const std::array<Scoring, 5> kScoresByCheapest = {
    Scoring{}, Scoring{1, 4, 4, 1, 6, 1, 20, 20}, Scoring{1, 4, 12, 3, 2, 1, 20, 30},
    Scoring{2, 1, 9, 4, 9, 4, 30, 20}, Scoring{2, 6, 9, 2, 9, 1, 20, 3}};

TEST(ScoreFromEdits, IsTheLeastLossOfSoManyEdits) {
  Random random(1);
  TinyGenome genome({{"with_n", random_letters(random, 300) + "N" + random_letters(random, 300)}});
  const std::unique_ptr<Index> index = genome.open(TinyGenome::resident_plan());
  for (const Scoring& scoring : kScoresByCheapest) {
    const ScoreBound bound(scoring, index->reference());
    for (int edits = 1; edits <= 8; ++edits) {
      std::array<int, 2> least = {INT_MAX, INT_MAX};  // Without Ns in the reference, and with.
      for (int trial = 0; trial < 100; ++trial) {
        const Flaw flaw = kFlaws[trial % kFlaws.size()];
        const std::string read = random_letters(random, 50);
        const std::string text =
            flaw == Flaw::kClip ? read.substr(0, read.size() - edits) : with_flaw(random, read, flaw, edits);
        if (flaw != Flaw::kNsInReference && std::ranges::min(edits_at_each_start(read, text)) < edits)
          continue;
        int& own = least[flaw == Flaw::kNsInReference ? 1 : 0];
        for (const std::string& letters : {read, reverse_complement(read)})  // Either end may be the 5' one.
          own = std::min(own, scoring.perfect(read.size()) - best_on_either_strand(letters, text, scoring));
      }
      const Proof proof = Proof::of_edits(edits - 1);
      EXPECT_EQ(bound.least_loss_by_both(proof, 0), least[0]) << edits;
      EXPECT_EQ(bound.least_loss_over_ns(proof, 0, 50), std::min(least[0], least[1])) << edits;
    }
  }
}

/// All reads share all but their tails, so each has a single rare segment. Each also has a source and a rival
/// with flaws in that tail, which only the pruning search tells from the crowd.
struct Crowd {
  Crowd(uint64_t seed, bool ns_in_reference) : random(seed) {
    const std::string body = random_letters(random, pick(random, 120, 140));
    const size_t kinds = kFlaws.size() - (ns_in_reference ? 0 : 1);
    for (size_t family = 0; family < 32; ++family) {
      std::string read = body + random_letters(random, kTail);
      const std::string mate = random_letters(random, 100);
      const std::string source =
          with_flaw(random, read, kFlaws[random() % kinds], family % 3 == 0 ? pick(random, 1, 2) : 0);
      const std::string rival = with_flaw(random, read, kFlaws[family % kinds], pick(random, 1, 5));
      const bool beside_source = random() % 4 != 0;
      add(source, beside_source ? mate : "");
      add(rival, beside_source ? "" : mate);
      if (family % 6 == 0) add(source, "");  // A tie needs no margin, so even a poor hit is settled.
      if (family % 8 == 1) read[read.size() - pick(random, 1, kTail)] = 'N';
      pairs.first.push_back({std::to_string(family), read});
      pairs.second.push_back({std::to_string(family), reverse_complement(mate)});
    }
  }

  void add(const std::string& copy, const std::string& mate) {
    const std::string letters = copy + random_letters(random, 10) + mate;
    contigs.push_back(
        {"c" + std::to_string(contigs.size()), reversed ? reverse_complement(letters) : letters});
  }

  Random random;
  const bool reversed = random() % 2 == 0;
  Sequences contigs;
  SimulatedPairs pairs;
};

/// What MAPQ takes a point of score to be worth, for the records of one read or pair.
double phred_per_point(std::span<const SamRecord> records, const Scoring& scoring) {
  double errors = 0;
  int bases = 0;
  for (const SamRecord& record : records) {
    int own = 0;
    for (const auto& [length, operation] : record.operations())
      own += operation == 'M' || operation == 'I' ? length : 0;
    errors += static_cast<double>(scoring.perfect(own) - record.number("AS")) / scoring.mismatch_loss();
    bases += own;
  }
  return phred_per_mismatch(errors, bases) / scoring.mismatch_loss() *
         (records.size() == 1 ? kShareIfSingle : 1);
}

/// Nothing beats the first of `records`, and a rival was either seen or leaves the margin that MAPQ claims.
/// `scores` are the read's best on each contig.
void expect_claims_hold(const TinyGenome& genome, std::span<const SamRecord> records,
                        const std::vector<int>& scores, const Scoring& scoring) {
  const SamRecord& record = records[0];
  const Rescored own = rescore(record, genome.letters_of(record.contig), scoring);
  for (size_t i = 0; i < scores.size(); ++i) {
    const auto& [name, letters] = genome.contigs[i];
    const int margin = own.score - own.clip_penalties - scores[i];
    ASSERT_GE(margin, 0) << record << " against " << name;
    if (name == record.contig || letters.find('N') != std::string::npos || record.number("XS") >= scores[i])
      continue;
    ASSERT_LE(record.mapq, mapq_against(odds_of(margin * phred_per_point(records, scoring))))
        << record << " against " << name << " with " << scores[i];
  }
}

TEST(SettledByThePruningSearch, NoAlignmentScoresMoreOrComesCloserThanMapqClaims) {
  std::array<int, 2> gained{};  // By the search, in single reads and in pairs.
  for (int round = 0; round < rounds_or(10); ++round) {
    const Scoring& scoring = kScoresByCheapest[round % kScoresByCheapest.size()];
    const Crowd crowd(round, round / kScoresByCheapest.size() % 2 == 1);
    TinyGenome genome(crowd.contigs);
    std::vector<std::vector<int>> scores;
    for (const NamedSequence& read : crowd.pairs.first) {
      scores.emplace_back();
      for (const NamedSequence& contig : crowd.contigs)
        scores.back().push_back(best_on_either_strand(read.letters, contig.letters, scoring));
    }
    genome.with_each_seeder([&] {
      for (const size_t mates : {1, 2}) {
        const auto settle = [&](uint32_t max_partials, uint32_t text_switch) {
          std::array reads = {crowd.pairs.first, mates == 2 ? crowd.pairs.second : Sequences{}};
          const bool crowd_is_second = mates == 2 && round % 2 == 1;
          if (crowd_is_second) std::ranges::reverse(reads);
          std::vector<SamRecord> records = genome.map_with(
              *make_settling_mode({.place = {.scoring = scoring},
                                   .search = {.max_partials = max_partials, .text_switch = text_switch},
                                   .effort = {1}}),
              reads[0], reads[1]);
          if (crowd_is_second) std::ranges::reverse(records);
          for (size_t i = 0; i < records.size(); i += mates)
            expect_claims_hold(genome, std::span(records).subspan(i, mates),
                               scores[std::stoul(records[i].name)], scoring);
          return static_cast<int>(records.size() / mates);
        };
        // Without the switch to the text, nothing is examined that the bound does not need.
        gained[mates - 1] += settle(0, 0) - settle(1, 0);
        settle(200, 8);
      }
    });
  }
  EXPECT_GT(gained[0], 75);
  EXPECT_GT(gained[1], 75);
}

TEST(FilterOutOfCore, StragglersThatWaitAreSettledOrHandedOnAsBefore) {
  Random random(3);
  const std::string element = random_letters(random, 130);
  std::string letters = random_letters(random, 100'000);
  for (int copy = 0; copy < 300; ++copy) letters += mutated(random, element, 1) + random_letters(random, 20);
  TinyGenome genome({{"a", letters + random_letters(random, 400'000)}});
  const SimulatedPairs pairs = simulate_pairs(random, genome.contigs[0].letters, 9000, 1);
  const std::unique_ptr<Mode> mode = make_settling_mode({.search = {.edits = 1}});
  const std::vector<SamRecord> expected = genome.map_with(*mode, pairs.first, pairs.second);
  const std::string rest = genome.unmapped;
  EXPECT_NE(rest, "");
  MemoryPlan plan = genome.out_of_core_plan(2);
  plan.most_held_bytes = kGiB;
  EXPECT_TRUE(genome.map_with(*mode, pairs.first, pairs.second, plan) == expected);
  EXPECT_TRUE(genome.unmapped == rest);
  EXPECT_GT(genome.report.counts.put_off, 100U);
}

}  // namespace
}  // namespace shrew::test
