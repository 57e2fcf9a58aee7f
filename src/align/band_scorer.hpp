#pragma once

#include <array>
#include <vector>

#include "align/scoring.hpp"

namespace shrew {

/// Scores banded affine alignments with clips, a batch at a time: each takes one lane of the CPU's vectors.
/// That needs no shuffling across lanes, so it is plain code and fills any vector width.
class BandScorer {
 public:
  static constexpr size_t kBatch = 16;

  struct Result {
    int score;  ///< Clip penalties included.
    uint32_t begin;
    uint32_t end;
    int diagonal;  ///< Of the last aligned base, from the middle of the band.
  };

  /// The input of a batch, with the alignments side by side.
  struct Batch {
    Scoring scoring;
    int band = 0;
    size_t size = 0;
    uint32_t longest = 0;
    std::vector<Base> reads;
    std::vector<Base> texts;
    std::array<int32_t, kBatch> lengths{};
    std::array<int32_t, kBatch> left_clips{};
    std::array<int32_t, kBatch> right_clips{};
  };

  /// `band` is at most kWideBand.
  BandScorer(const Scoring& scoring, int band);

  [[nodiscard]] int band() const { return batch_.band; }
  [[nodiscard]] size_t size() const { return batch_.size; }
  /// `text` has band() more bases than `read` at each end. There is room for kBatch.
  void add(Bases read, Bases text, Strand strand);
  /// The results in the order of adding, valid until the next call. Empties the batch.
  [[nodiscard]] std::span<const Result> run();

 private:
  Batch batch_;
  std::array<Result, kBatch> results_{};
};

}  // namespace shrew
