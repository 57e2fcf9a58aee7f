// Floors on how well simulated reads are placed. They lie just below what the program reaches, so they
// still hold after tools/pin-records.sh only if the new records are about as good as the old.

#include <cmath>

#include "records/sample_fixture.hpp"
#include "support/oracles.hpp"

namespace shrew::test {
namespace {

struct Tally {
  int correct = 0;
  int wrong = 0;
};

/// The mapped reads of a run, by MAPQ.
class Grades {
 public:
  Grades(const Sequences& contigs, const std::vector<SampledPair>& pairs,
         const std::vector<SamRecord>& records) {
    for (const SamRecord& record : records) {
      if (!record.primary()) continue;
      const SampledRead& read = pairs.at(std::stoul(record.name))[(record.flag & 0x80) != 0 ? 1 : 0];
      if (record.mapped() && is_at_origin(record, read)) {
        ++by_mapq_[record.mapq].correct;
        continue;
      }
      if (record.mapped()) ++by_mapq_[record.mapq].wrong;
      // Base qualities may rightly speak against a competitor that scores more.
      const int next_best = record.tags.contains("XS") ? record.number("XS") : 0;
      if (score_at_origin(read, contigs) > std::max(score_of(record, contigs), next_best)) ++missed_;
    }
  }

  /// The reads that score better at their origin than at any place that was found. Luck among equal places
  /// moves the other counts, and cannot move this one.
  [[nodiscard]] int missed() const { return missed_; }

  [[nodiscard]] Tally between(int least_mapq, int most_mapq = 255) const {
    Tally sum;
    for (const auto& [mapq, tally] : by_mapq_) {
      if (mapq < least_mapq || mapq > most_mapq) continue;
      sum.correct += tally.correct;
      sum.wrong += tally.wrong;
    }
    return sum;
  }

  /// How many of these reads their MAPQs say are wrong.
  [[nodiscard]] double promised_wrong(int least_mapq, int most_mapq) const {
    double sum = 0;
    for (int mapq = least_mapq; mapq <= most_mapq; ++mapq) {
      const Tally tally = between(mapq, mapq);
      sum += (tally.correct + tally.wrong) * std::pow(10, -mapq / 10.0);
    }
    return sum;
  }

 private:
  /// A long indel moves one end of a read.
  static constexpr int64_t kSlack = 30;
  static constexpr int kScoreOfUnmapped = 29;

  static const std::string& letters_of(const std::string& contig, const Sequences& contigs) {
    return std::ranges::find(contigs, contig, &NamedSequence::name)->letters;
  }

  static int score_at_origin(const SampledRead& read, const Sequences& contigs) {
    const std::string around =
        letters_of(read.contig, contigs)
            .substr(std::max<int64_t>(0, read.position - kSlack), read.letters.size() + 2 * kSlack);
    return best_affine_score(read.reversed ? reverse_complement(read.letters) : read.letters, around, {});
  }

  static int score_of(const SamRecord& record, const Sequences& contigs) {
    if (!record.mapped()) return kScoreOfUnmapped;
    const Rescored own = rescore(record, letters_of(record.contig, contigs));
    return own.score - own.clip_penalties;
  }

  static bool is_at_origin(const SamRecord& record, const SampledRead& read) {
    const auto [length, operation] = record.operations().front();
    const int64_t start = record.position - (operation == 'S' ? length : 0);
    return record.contig == read.contig && record.reversed() == read.reversed &&
           std::abs(start - read.position) <= kSlack;
  }

  std::map<int, Tally> by_mapq_;
  int missed_ = 0;
};

/// A read is sure from MAPQ 30 on.
struct Floors {
  int least_correct;
  int least_sure_and_correct;
  int most_sure_and_wrong;
  int most_missed;
};

class Accuracy : public SampleTest {
 protected:
  Grades grade(const Library& library, const std::string& command) {
    const std::vector<SampledPair> pairs = sample_pairs(draws, contigs, library);
    write_sample(pairs);
    return {contigs, pairs, records_of(command)};
  }

  static void expect_floors(const Grades& grades, const Floors& floors) {
    EXPECT_GE(grades.between(0).correct, floors.least_correct);
    EXPECT_GE(grades.between(30).correct, floors.least_sure_and_correct);
    EXPECT_LE(grades.between(30).wrong, floors.most_sure_and_wrong);
    EXPECT_LE(grades.missed(), floors.most_missed);
  }

  /// No band of MAPQ has over `times` as many wrong reads as it promises, beyond what chance explains. From
  /// 30 on the wrong reads are too few for that, so Floors counts them.
  static void expect_calibrated(const Grades& grades, double times = 1) {
    for (const auto& [least, most] : {std::pair(1, 9), {10, 19}, {20, 29}}) {
      const double promised = times * grades.promised_wrong(least, most);
      EXPECT_LE(grades.between(least, most).wrong, promised + 3 * std::sqrt(promised))
          << "at MAPQ " << least << " to " << most;
    }
  }
};

TEST_F(Accuracy, Pairs) {
  const Grades grades = grade({.pairs = 8000}, "shrew map ref.fa 1.fq 2.fq");
  expect_floors(grades, {.least_correct = 15'370,
                         .least_sure_and_correct = 14'140,
                         .most_sure_and_wrong = 8,
                         .most_missed = 7});
  expect_calibrated(grades);
}

TEST_F(Accuracy, SingleReads) {
  const Grades grades = grade({.pairs = 15'000}, "shrew map ref.fa 1.fq");
  expect_floors(grades, {.least_correct = 13'235,
                         .least_sure_and_correct = 10'510,
                         .most_sure_and_wrong = 5,
                         .most_missed = 48});
  expect_calibrated(grades);
}

TEST_F(Accuracy, ShortReads) {
  const Grades grades = grade({.pairs = 15'000, .shortest_read = 36, .longest_read = 60, .most_edits = 4},
                              "shrew map ref.fa 1.fq");
  expect_floors(
      grades,
      {.least_correct = 10'200, .least_sure_and_correct = 7340, .most_sure_and_wrong = 5, .most_missed = 39});
  expect_calibrated(grades, 2.1);  // On these reads, a MAPQ from 10 to 19 promises too much.
}

// Its MAPQ follows bwa aln's rule, which is no probability.
TEST_F(Accuracy, Aln) {
  expect_floors(
      grade({.pairs = 4000, .shortest_read = 36, .longest_read = 60, .most_edits = 4},
            "shrew aln ref.fa 1.fq"),
      {.least_correct = 2450, .least_sure_and_correct = 1950, .most_sure_and_wrong = 35, .most_missed = 390});
}

}  // namespace
}  // namespace shrew::test
