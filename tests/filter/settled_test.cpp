// The filter's claim, against Smith-Waterman over the whole reference. Each read has a source, from which it
// differs in ways that a search overlooks easily, and a paralogue with plain mismatches that scores a little
// less or more.

#include "filter/settling.hpp"
#include "fixture/tiny_genome.hpp"
#include "support/oracles.hpp"

namespace shrew::test {
namespace {

enum class Trap { kOneGap, kSeveralGaps, kClips, kTandemRepeat, kManyCopies, kNInRead, kNInReference };
constexpr std::array<const char*, 7> kTrapNames = {"OneGap",     "SeveralGaps", "Clips",       "TandemRepeat",
                                                   "ManyCopies", "NInRead",     "NInReference"};

const std::array<Scoring, 4> kScoreSets = {Scoring{}, Scoring{1, 9, 16, 1, 16, 1, 5, 5},
                                           Scoring{2, 6, 2, 2, 3, 1, 20, 3},
                                           Scoring{1, 40, 30, 1, 60, 1, 50, 50}};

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
        known->second = std::max({known->second, best_affine_score(read, genome.contigs[i].letters, scoring),
                                  best_affine_score(reverse_complement(read), genome.contigs[i].letters,
                                                    scoring, kReverseStrand)});
      return known->second;
    };
    int settled = 0;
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
    return settled;
  }
};

TEST_P(Settled, NoAlignmentAnywhereScoresMore) {
  const bool copies = GetParam() == Trap::kManyCopies;
  const char* const more = std::getenv("SHREW_TEST_ROUNDS");
  int settled = 0;
  for (int round = 0; round < (more != nullptr ? std::stoi(more) : 8); ++round) {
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
  EXPECT_GT(settled, 40);
}

INSTANTIATE_TEST_SUITE_P(Traps, Settled,
                         ::testing::Values(Trap::kOneGap, Trap::kSeveralGaps, Trap::kClips,
                                           Trap::kTandemRepeat, Trap::kManyCopies, Trap::kNInRead,
                                           Trap::kNInReference),
                         [](const auto& trap) { return kTrapNames[static_cast<size_t>(trap.param)]; });

}  // namespace
}  // namespace shrew::test
