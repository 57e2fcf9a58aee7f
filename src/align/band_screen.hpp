#pragma once

#include <array>
#include <vector>

#include "align/scoring.hpp"

namespace shrew {

/// Tells which candidates gaps would improve. Few are, and it takes a quarter of a BandScorer's time to find
/// out: its cells are bytes, and it does not keep track of where an alignment lies.
class BandScreen {
 public:
  static constexpr size_t kLanes = 64;
  /// It cannot tell greater losses apart.
  static constexpr int kMostLoss = 255;

  /// The inputs, side by side, with four bases in a byte.
  struct Problems {
    Scoring scoring;
    int band = 0;
    size_t size = 0;
    int longest = 0;
    std::vector<uint8_t> reads;
    std::vector<uint8_t> texts;
    std::array<int16_t, kLanes> lengths{};
    std::array<uint8_t, kLanes> left_clips{};
    std::array<uint8_t, kLanes> right_clips{};
  };

  /// `band` is at most kWideBand.
  BandScreen(const Scoring& scoring, int band);

  [[nodiscard]] size_t size() const { return problems_.size; }
  [[nodiscard]] bool full() const { return size() == kLanes; }
  /// As for BandScorer. False, with nothing added, if either holds anything but A, C, G and T.
  [[nodiscard]] bool add(Bases read, Bases text, Strand strand);
  /// What the best alignment of each loses, up to kMostLoss, in the order of adding. Empties it.
  [[nodiscard]] std::span<const uint8_t> run();
  /// What was in `lane` when it last ran.
  void recall(size_t lane, std::vector<Base>& read, std::vector<Base>& text) const;

 private:
  Problems problems_;
  std::array<uint8_t, kLanes> losses_{};
};

}  // namespace shrew
