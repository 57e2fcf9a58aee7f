#pragma once

#include <array>
#include <vector>

#include "align/scoring.hpp"

namespace shrew {

/// Scores banded affine alignments with clips, several at a time: each takes one lane of the CPU's vectors.
/// That needs no shuffling across lanes, so it is plain code and fills any vector width.
class BandScorer {
 public:
  static constexpr size_t kLanes = 32;

  /// Diagonals count from the middle of the band. Only `score` is valid if it does not exceed `to_beat`.
  struct Result {
    int score;  ///< Clip penalties included.
    uint32_t begin;
    uint32_t end;
    int first_diagonal;
    int last_diagonal;
  };

  /// The inputs, side by side.
  struct Problems {
    Scoring scoring;
    int band = 0;
    size_t size = 0;
    uint32_t longest = 0;
    std::vector<Base> reads;
    std::vector<Base> texts;
    std::array<int, kLanes> lengths{};
    std::array<int, kLanes> left_clips{};
    std::array<int, kLanes> right_clips{};
    std::array<int, kLanes> to_beat{};
  };

  /// The most that it takes while it runs, for reads of up to this length.
  [[nodiscard]] static constexpr uint64_t memory_bytes(uint64_t band, uint64_t read_length) {
    constexpr uint64_t kCellsPerDiagonal = 5;
    return kLanes * (2 * (read_length + band) + kCellsPerDiagonal * (2 * band + 64) * sizeof(int32_t));
  }

  BandScorer(const Scoring& scoring, int band);

  [[nodiscard]] int band() const { return problems_.band; }
  [[nodiscard]] size_t size() const { return problems_.size; }
  [[nodiscard]] bool full() const { return size() == kLanes; }
  /// `text` has band() more bases than `read` at each end.
  void add(Bases read, Bases text, Strand strand, int to_beat = 0);
  /// The results in the order of adding, valid until the next call. Empties it.
  [[nodiscard]] std::span<const Result> run();

 private:
  Problems problems_;
  std::array<Result, kLanes> results_{};
};

}  // namespace shrew
