#include <edlib.h>
#include <fmt/format.h>
#include <gtest/gtest.h>
#include <hwy/targets.h>

#include "align/band_scorer.hpp"
#include "align/diagonal_finder.hpp"
#include "align/edit_distance.hpp"
#include "align/gapped_aligner.hpp"
#include "align/hit.hpp"
#include "align/traceback.hpp"
#include "align/ungapped.hpp"
#include "support/oracles.hpp"
#include "support/simulation.hpp"

namespace shrew::test {
namespace {

/// In the text, "." is outside the contig and "n" is an N.
std::vector<Base> bases_of(std::string_view letters) {
  std::vector<Base> bases;
  for (const char letter : letters)
    bases.push_back(letter == '.' ? kOutsideContig : letter == 'n' ? kAmbiguousReference : base_of(letter));
  return bases;
}

PackedString packed(std::string_view letters) {
  PackedString string;
  string.assign(bases_of(letters));
  return string;
}

/// A read and the text around it, which reaches `margin` bases further at each end.
struct Problem {
  std::string read;
  std::string text;
  Strand strand;
};

/// The band holds every alignment that could score well.
Problem random_problem(Random& random, int margin, bool with_ns = false) {
  const std::string core =
      random_letters(random, pick(random, 40, 160), random() % 4 == 0 ? "AAAAAACGT" : "ACGT");
  std::string read = mutated(random, core, pick(random, 0, 6));
  if (random() % 3 == 0) read.erase(pick(random, 10, 20), pick(random, 1, 8));
  if (random() % 3 == 0) read.replace(read.size() - 10, 10, random_letters(random, 10));
  if (random() % 3 == 0) read.replace(0, 8, random_letters(random, 8));
  std::string text = random_letters(random, margin) + core + random_letters(random, 2 * margin);
  text.resize(read.size() + 2 * margin);
  for (size_t left = with_ns ? pick(random, 0, 5) : 0; left > 0; --left) {
    read[random() % read.size()] = 'N';
    text[random() % text.size()] = 'n';
  }
  return {read, text, static_cast<Strand>(random() % 2)};
}

const std::array<Scoring, 4> kScorings = {Scoring{}, Scoring{2, 8, 12, 2, 24, 1, 10, 0},
                                          Scoring{1, 3, 5, 2, 4, 3, 100, 100},
                                          Scoring{10, 1000, 1000, 1000, 0, 1, 1000, 1000}};

TEST(BandScorer, AgreesWithTheFullMatrixOnEveryInstructionSet) {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    Random random(1);
    for (const Scoring& scoring : kScorings) {
      BandScorer scorer(scoring, kWideBand);
      for (const size_t count : {BandScorer::kLanes, size_t{5}, BandScorer::kLanes}) {
        std::vector<Problem> problems;
        for (size_t i = 0; i < count; ++i) {
          const Problem& problem = problems.emplace_back(random_problem(random, kWideBand, true));
          scorer.add(bases_of(problem.read), bases_of(problem.text), problem.strand);
        }
        const std::span<const BandScorer::Result> results = scorer.run();
        ASSERT_EQ(results.size(), count);
        for (size_t i = 0; i < count; ++i)
          EXPECT_EQ(results[i].score,
                    best_affine_score(problems[i].read, problems[i].text, scoring, problems[i].strand))
              << hwy::TargetName(target) << ' ' << problems[i].read;
      }
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(BandScorer, ReportsTheAlignedBasesAndStaysInTheContig) {
  Random random(2);
  const std::string core = random_letters(random, 80);
  BandScorer scorer({}, 8);
  // Six bases hang over the contig's start, and three of the contig's are deleted.
  scorer.add(bases_of("AAAAAA" + core.substr(0, 40) + core.substr(43, 30)),
             bases_of(std::string(14, '.') + core.substr(0, 78)), kForwardStrand);
  const BandScorer::Result result = scorer.run()[0];
  EXPECT_EQ(result.score, 70 - 9 - 5);
  EXPECT_EQ(result.begin, 6U);
  EXPECT_EQ(result.end, 76U);
  EXPECT_EQ(result.first_diagonal, 0);
  EXPECT_EQ(result.last_diagonal, 3);
}

TEST(BandScorer, GivesTheSameResultBesideALongRead) {
  Random random(7);
  const std::string core = random_letters(random, 5000);
  const std::string read = with_mismatch(core.substr(8, 40) + core.substr(50, 40), 79);
  for (const size_t other : {100, 4984}) {
    BandScorer scorer({}, 8);
    scorer.add(bases_of(read), bases_of(core.substr(0, 96)), kForwardStrand);
    scorer.add(bases_of(core.substr(8, other)), bases_of(core.substr(0, other + 16)), kForwardStrand);
    const std::span<const BandScorer::Result> results = scorer.run();
    EXPECT_EQ(std::tuple(results[0].score, results[0].end), std::tuple(79 - 4 - 8, 80U));
    EXPECT_EQ(results[1].score, static_cast<int>(other));
  }
}

/// What a GappedAligner reports for problems whose ungapped hits are taken to lose up to 255.
std::vector<Hit> aligned_hits(const std::vector<Problem>& problems, const Scoring& scoring, int band) {
  std::vector<Hit> hits(problems.size());
  GappedAligner aligner(scoring, band, [&](const Hit& hit) {
    if (hit.band > 0) hits[hit.read] = hit;
  });
  for (ReadId read = 0; read < problems.size(); ++read) {
    const auto& [letters, text, strand] = problems[read];
    const int score = scoring.perfect(letters.size()) - LossBand::kMostLoss;
    aligner.add({.read = read, .score = score, .strand = strand}, packed(letters), packed(text),
                std::numeric_limits<int>::min());
  }
  aligner.finish();
  return hits;
}

TEST(GappedAligner, FindsInBytesWhatTheWideKernelDoesOnEveryInstructionSet) {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    Random random(9);
    int improved = 0;
    for (const Scoring& scoring : kScorings) {
      for (const int band : {3, kWideBand}) {
        std::vector<Problem> problems;
        while (problems.size() < LossBand::kLanes + 9) {
          Problem& problem = problems.emplace_back(random_problem(random, band, random() % 8 == 0));
          if (random() % 4 == 0) problem.read[random() % problem.read.size()] = 'N';
          // Rows beyond 255 take a second byte.
          const std::string more = random_letters(random, random() % 16 == 0 ? 300 : 0);
          problem.read.insert(30, more);
          problem.text.insert(30 + band, more);
        }
        const std::vector<Hit> hits = aligned_hits(problems, scoring, band);
        for (size_t i = 0; i < problems.size(); ++i) {
          const auto& [read, text, strand] = problems[i];
          BandScorer scorer(scoring, band);
          scorer.add(bases_of(read), bases_of(text), strand, -100'000);
          const BandScorer::Result wide = scorer.run()[0];
          const Hit& hit = hits[i];
          ASSERT_EQ(hit.band > 0, scoring.perfect(read.size()) - wide.score < LossBand::kMostLoss) << read;
          if (hit.band == 0) continue;
          ++improved;
          ASSERT_EQ(std::tuple(hit.score, hit.begin, hit.end, hit.first_diagonal(), hit.diagonal),
                    std::tuple(wide.score, wide.begin, wide.end, wide.first_diagonal, wide.last_diagonal))
              << hwy::TargetName(target) << ' ' << read;
        }
      }
    }
    EXPECT_GT(improved, 400);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(GappedAligner, ReportsNothingUseless) {
  Random random(10);
  const std::string text = random_letters(random, 118);
  // Fifty matches and a clip without gaps, and a hundred less a deletion of two with them.
  const PackedString read = packed(text.substr(8, 50) + text.substr(60, 50));
  for (const auto& [useless, expected] : {std::pair(0, std::vector{92}), {91, {92}}, {92, {}}}) {
    std::vector<int> scores;
    GappedAligner aligner({}, 8, [&](const Hit& hit) { scores.push_back(hit.score); });
    aligner.add({.score = 45, .end = 50}, read, packed(text.substr(0, 116)), useless);
    aligner.finish();
    EXPECT_EQ(scores, expected);
  }
}

/// Finds the best alignment in the widest band, and traces it.
void trace_best(const Problem& problem, const Scoring& scoring, int margin, Alignment& alignment) {
  BandScorer scorer(scoring, margin);
  scorer.add(bases_of(problem.read), bases_of(problem.text), problem.strand, -100'000);
  const BandScorer::Result result = scorer.run()[0];
  const Hit hit{.score = result.score,
                .begin = static_cast<uint16_t>(result.begin),
                .end = static_cast<uint16_t>(result.end),
                .strand = problem.strand,
                .drift = static_cast<int16_t>(result.last_diagonal - result.first_diagonal)};
  const int shift = margin + result.last_diagonal;
  const std::string outside(2 * margin, '.');
  Traceback().align(bases_of(problem.read), bases_of((outside + problem.text + outside).substr(shift)),
                    2 * margin, scoring, hit, alignment);
  alignment.text_begin += shift - 2 * margin;
  alignment.text_end += shift - 2 * margin;
}

SamRecord record_of(const Alignment& alignment, const Problem& problem) {
  SamRecord record{.flag = problem.strand == kReverseStrand ? 16 : 0,
                   .position = alignment.text_begin,
                   .letters = problem.read};
  append_cigar_text(alignment.cigar, record.cigar);
  return record;
}

TEST(Traceback, GivesACigarWithTheBestScore) {
  Random random(3);
  Alignment alignment;
  for (int round = 0; round < 300; ++round) {
    const Scoring& scoring = kScorings[round % kScorings.size()];
    const Problem problem = random_problem(random, 100, true);
    const int best = best_affine_score(problem.read, problem.text, scoring, problem.strand);
    trace_best(problem, scoring, 100, alignment);
    const SamRecord record = record_of(alignment, problem);
    const Rescored rescored = rescore(record, problem.text, scoring);
    ASSERT_EQ(rescored.score - rescored.clip_penalties, best) << record;
    ASSERT_EQ(record.reference_length(), static_cast<int>(alignment.text_end - alignment.text_begin));
  }
}

TEST(Traceback, MovesGapsLeft) {
  const std::string left = "GATTCGCTAGGCTTACGATCCGTAG";
  const std::string right = "TGGCATTCAGCTAAGCTTGACCGAT";
  Alignment alignment;
  for (const auto& [copies, cigar] : {std::pair(4, "25M2D33M"), std::pair(6, "25M2I35M")}) {
    Problem problem{fmt::format("{}{}{}", left, repeated("CA", 2 * copies), right),
                    fmt::format("TTTT{}{}{}TTTTTTTT", left, repeated("CA", 10), right), kForwardStrand};
    problem.text.resize(problem.read.size() + 8);
    trace_best(problem, {}, 4, alignment);
    EXPECT_EQ(record_of(alignment, problem).cigar, cigar);
  }
}

TEST(Ungapped, AgreesWithTheFullMatrixWhenGapsCostTooMuch) {
  Random random(4);
  for (int round = 0; round < 500; ++round) {
    Scoring scoring = kScorings[round % 2];
    scoring.deletion_open = scoring.insertion_open = 1000;
    std::string text = random_letters(random, pick(random, 100, 150));
    std::string read = text;
    for (size_t i = pick(random, 0, 10); i > 0; --i)
      read = with_mismatch(read, pick(random, 0, i % 2 == 0 ? 15 : read.size() - 1));
    if (round % 3 == 0) read[random() % read.size()] = 'N';
    if (round % 5 == 0) text[random() % text.size()] = 'n';
    Diagonal diagonal(scoring);
    diagonal.compare(packed(read), packed(text));
    const Ungapped best =
        diagonal.best(0, read.size(), scoring.left_clip(kReverseStrand), scoring.right_clip(kReverseStrand));
    ASSERT_EQ(best.score, best_affine_score(read, text, scoring, kReverseStrand));
  }
}

/// Tries every stretch, those that end first and then the shorter first.
Ungapped best_of_all_stretches(std::string_view read, std::string_view text, uint32_t first, uint32_t last,
                               const Scoring& scoring) {
  Ungapped best{-scoring.clip_5_prime - scoring.clip_3_prime, 0, 0};
  for (uint32_t end = first + 1; end <= last; ++end) {
    int score = end < read.size() ? -scoring.clip_3_prime : 0;
    for (uint32_t begin = end; begin-- > first && text[begin] != '.';) {
      const bool is_n = read[begin] == 'N' || text[begin] == 'n';
      score += is_n                         ? -Scoring::kAmbiguousPenalty
               : read[begin] == text[begin] ? scoring.match
                                            : -scoring.mismatch;
      if (const int all = score - (begin > 0 ? scoring.clip_5_prime : 0); all > best.score)
        best = {all, begin, end};
    }
  }
  return best;
}

TEST(Ungapped, ChoosesAsBruteForceDoesInAnyPartOfARead) {
  Random random(8);
  for (const Scoring& scoring : kScorings) {
    Diagonal diagonal(scoring);
    for (int round = 0; round < 1000; ++round) {
      std::string text = random_letters(random, pick(random, 1, 100));
      std::string read = text;
      // One mismatch in five bases gives many ties.
      for (size_t i = pick(random, 0, read.size() / 2); i > 0; --i)
        read = with_mismatch(read, random() % read.size());
      if (round % 3 == 0) read[random() % read.size()] = 'N';
      if (round % 5 == 0) text[random() % text.size()] = 'n';
      if (round % 7 == 0) std::fill_n(text.begin(), random() % text.size(), '.');
      if (round % 11 == 0) std::fill_n(text.rbegin(), random() % text.size(), '.');
      const uint32_t first = round % 2 == 0 ? 0 : random() % read.size();
      const uint32_t last = round % 4 < 2 ? read.size() : pick(random, first, read.size());
      diagonal.compare(packed(read), packed(text));
      const Ungapped found = diagonal.best(first, last, scoring.clip_5_prime, scoring.clip_3_prime);
      const Ungapped best = best_of_all_stretches(read, text, first, last, scoring);
      ASSERT_EQ(std::pair(found.score, found.end - found.begin), std::pair(best.score, best.end - best.begin))
          << read << ' ' << text;
      ASSERT_TRUE(found.begin == best.begin || best.end == 0) << read << ' ' << text;
    }
  }
}

TEST(Ungapped, ReachesTheEndOfTheLongestRead) {
  Random random(9);
  const std::string text = random_letters(random, UINT16_MAX);
  Diagonal diagonal({.match = Scoring::kMostMatch, .mismatch = Scoring::kMostPenalty});
  diagonal.compare(packed(with_mismatch(text, 2)), packed(text));
  const Ungapped best = diagonal.best(0, text.size(), 5, 5);
  EXPECT_EQ(std::tuple(best.score, best.begin, best.end),
            std::tuple(10 * (UINT16_MAX - 3) - 5, 3, UINT16_MAX));
}

TEST(EditsByStart, AgreesWithEdlib) {
  Random random(5);
  for (int round = 0; round < 300; ++round) {
    const int band = static_cast<int>(pick(random, 0, 12));
    const Problem problem = random_problem(random, band);
    const EditsByStart edits = edits_by_start(bases_of(problem.read), bases_of(problem.text), band);
    const EdlibAlignResult result =
        edlibAlign(problem.read.data(), static_cast<int>(problem.read.size()), &problem.text[band],
                   static_cast<int>(problem.text.size()) - band,
                   edlibNewAlignConfig(-1, EDLIB_MODE_SHW, EDLIB_TASK_DISTANCE, nullptr, 0));
    EXPECT_EQ(edits[band], std::min(result.editDistance, band + 1)) << problem.read;
    edlibFreeAlignResult(result);
  }
}

TEST(EditsByStart, KeepsALongReadWhoseEditsEachSpoilAWord) {
  Random random(7);
  for (int band = 8; band <= 20; ++band) {
    const std::string text = random_letters(random, 400 + 2 * band);
    std::string read = text.substr(band, 400);
    for (int edits = 1; edits <= band + 1; ++edits) {
      read = with_mismatch(read, 16 * edits + pick(random, 0, 7));
      EXPECT_EQ(edits_by_start(bases_of(read), bases_of(text), band)[band], edits) << band;
    }
    std::string shifted = text.substr(band);
    for (int gap = 1; gap <= band; ++gap) shifted.erase(16 * gap + 4, 1);
    EXPECT_EQ(edits_by_start(bases_of(shifted), bases_of(text), band)[band], band);
  }
}

TEST(DiagonalFinder, FindsANoisyReadAndNothingElse) {
  Random random(6);
  const std::string text = random_letters(random, 800);
  std::string read = text.substr(321, 100);
  for (size_t at = 5; at < read.size(); at += 11) read = with_mismatch(read, at);
  DiagonalFinder finder;
  finder.set_read(packed(read));
  EXPECT_EQ(finder.find(packed(text)).front(), 321U);
  finder.set_read(packed(random_letters(random, 80)));
  EXPECT_TRUE(finder.find(packed(text)).empty());
}

}  // namespace
}  // namespace shrew::test
