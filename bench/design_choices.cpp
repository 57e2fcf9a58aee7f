// Measures the alternatives behind docs/architecture.md's choices, on a resident index.
//
//   design_choices INDEX [benchmark options]

#include <benchmark/benchmark.h>
#include <edlib.h>
#include <parasail.h>

#include <bindings/cpp/WFAligner.hpp>
#include <iostream>
#include <random>

#include "align/band_scorer.hpp"
#include "align/hit.hpp"
#include "index/index_cursor.hpp"
#include "modes/long/two_cost_band.hpp"

namespace shrew {
namespace {

constexpr size_t kReadLength = 150;
constexpr size_t kCases = 256;

/// A read with `errors` mismatches and one short deletion, and its text with a narrow band at each end.
struct Case {
  std::string read;
  std::string text;
};

std::vector<Case> make_cases(int64_t errors) {
  std::mt19937 random(1);
  std::vector<Case> cases(kCases);
  for (auto& [read, text] : cases) {
    for (size_t i = 0; i < kReadLength + 2 * kNarrowBand; ++i) text += letter_of(random() % kBaseCount);
    read = text.substr(kNarrowBand, kReadLength + 2).erase(20 + random() % 100, 2);
    for (int64_t error = 0; error < errors; ++error) {
      char& letter = read[random() % kReadLength];
      letter = complement_letter(letter);
    }
  }
  return cases;
}

std::array<std::vector<Base>, 2> codes_of(const Case& letters) {
  std::array<std::vector<Base>, 2> codes;
  std::ranges::transform(letters.read, std::back_inserter(codes[0]), base_of);
  std::ranges::transform(letters.text, std::back_inserter(codes[1]), base_of);
  return codes;
}

void score_with_band_scorer(benchmark::State& state) {
  std::vector<std::array<std::vector<Base>, 2>> cases;
  for (const Case& letters : make_cases(state.range(0))) cases.push_back(codes_of(letters));
  BandScorer scorer({}, kNarrowBand);
  for (size_t i = 0; state.KeepRunning(); ++i) {
    scorer.add(cases[i % kCases][0], cases[i % kCases][1], kForwardStrand);
    if (scorer.size() == BandScorer::kLanes) benchmark::DoNotOptimize(scorer.run());
  }
}

void score_with_parasail(benchmark::State& state) {
  const std::vector<Case> cases = make_cases(state.range(0));
  parasail_matrix_t* const matrix = parasail_matrix_create("ACGT", 1, -4);
  for (size_t i = 0; state.KeepRunning(); ++i) {
    const auto& [read, text] = cases[i % kCases];
    parasail_result_free(parasail_sw_striped_16(read.data(), static_cast<int>(read.size()), text.data(),
                                                static_cast<int>(text.size()), 7, 1, matrix));
  }
  parasail_matrix_free(matrix);
}

void score_with_wfa2(benchmark::State& state) {
  std::vector<Case> cases = make_cases(state.range(0));
  wfa::WFAlignerGapAffine aligner(5, 6, 1, wfa::WFAligner::Score);
  for (size_t i = 0; state.KeepRunning(); ++i) {
    auto& [read, text] = cases[i % kCases];
    benchmark::DoNotOptimize(aligner.alignEndsFree(read, 0, 0, text, 2 * kNarrowBand, 2 * kNarrowBand));
  }
}

BENCHMARK(score_with_band_scorer)->Arg(1)->Arg(10);
BENCHMARK(score_with_parasail)->Arg(1)->Arg(10);
BENCHMARK(score_with_wfa2)->Arg(1)->Arg(10);

/// Stretches between two anchors of a long read: 60 bases with 5 errors, and a deletion of `gap` bases.
std::vector<Case> make_stretches(int64_t gap) {
  constexpr size_t kBases = 60;
  std::mt19937 random(1);
  std::vector<Case> cases(kCases);
  for (auto& [read, text] : cases) {
    for (size_t i = 0; i < kBases + gap; ++i) text += letter_of(random() % kBaseCount);
    read = std::string(text).erase(kBases / 2, gap);
    for (int error = 0; error < 5; ++error)
      read.replace(random() % read.size(), random() % 2, random() % 2 + error % 2, 'A');
  }
  return cases;
}

void fill_with_two_cost_band(benchmark::State& state) {
  std::vector<std::array<std::vector<Base>, 2>> cases;
  for (const Case& letters : make_stretches(state.range(0))) cases.push_back(codes_of(letters));
  TwoCostBand band;
  EditScript script;
  for (size_t i = 0; state.KeepRunning(); ++i) {
    script.clear();
    band.align(cases[i % kCases][0], cases[i % kCases][1], 19, script);
  }
}

void fill_with_wfa2(benchmark::State& state) {
  std::vector<Case> cases = make_stretches(state.range(0));
  // The default scores for long reads, as penalties against a match that costs nothing.
  wfa::WFAlignerGapAffine2Pieces aligner(6, 4, 3, 24, 2, wfa::WFAligner::Alignment);
  aligner.setHeuristicNone();
  for (size_t i = 0; state.KeepRunning(); ++i)
    benchmark::DoNotOptimize(aligner.alignEnd2End(cases[i % kCases].read, cases[i % kCases].text));
}

void fill_with_edlib(benchmark::State& state) {
  const std::vector<Case> cases = make_stretches(state.range(0));
  for (size_t i = 0; state.KeepRunning(); ++i) {
    const auto& [read, text] = cases[i % kCases];
    edlibFreeAlignResult(edlibAlign(read.data(), static_cast<int>(read.size()), text.data(),
                                    static_cast<int>(text.size()),
                                    edlibNewAlignConfig(-1, EDLIB_MODE_NW, EDLIB_TASK_PATH, nullptr, 0)));
  }
}

BENCHMARK(fill_with_two_cost_band)->Arg(0)->Arg(2000);
BENCHMARK(fill_with_wfa2)->Arg(0)->Arg(2000);
BENCHMARK(fill_with_edlib)->Arg(0)->Arg(2000);

/// Matches 31 bases at a random row backward, so that the interval is nearly always that one row. Then, with
/// `through_samples`, finds its reverse interval by the SA and ISA, although it has carried that along.
void change_direction(benchmark::State& state, const Index* index, bool through_samples) {
  constexpr uint64_t kSegment = 31;
  std::mt19937_64 random(1);
  IndexCursor cursor(*index);
  FileView bwt(index->forward().bwt_file());
  while (state.KeepRunning()) {
    BiInterval string = cursor.empty_string();
    Row row = random() % index->shape().rows();
    for (uint64_t length = 0; length < kSegment && string.count > 0; ++length) {
      const FmIndex::Predecessor before = index->forward().step_back(bwt, row);
      string = cursor.extend_left(string, before.base);
      row = before.row;
    }
    if (through_samples && string.count == 1)
      benchmark::DoNotOptimize(
          cursor.switch_direction(Direction::kForward, string.rows(Direction::kForward), kSegment));
  }
}

}  // namespace
}  // namespace shrew

int main(int argc, char** argv) try {
  using namespace shrew;
  benchmark::Initialize(&argc, argv);
  if (argc != 2) throw std::invalid_argument("usage: design_choices INDEX [benchmark options]");
  Index index(argv[1], Manifest::read(argv[1]), {.mapped = true});
  for (size_t which = 0; which < index.shape().file_count(); ++which) {
    index.keep_resident(static_cast<IndexFile>(which), ~uint64_t{0});
    (void)index.file(static_cast<IndexFile>(which)).resident();
  }
  benchmark::RegisterBenchmark("segment_with_carried_interval", change_direction, &index, false);
  benchmark::RegisterBenchmark("segment_and_turn_by_sa_and_isa", change_direction, &index, true);
  benchmark::RunSpecifiedBenchmarks();
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
