#pragma once

#include <array>
#include <vector>

#include "align/scoring.hpp"
#include "core/packed_string.hpp"

namespace shrew {

/// Does a BandScorer's work in a quarter of its time, for plain text and alignments that lose less than
/// kMostLoss: its cells are bytes. It finds ends and starts in separate runs, as few candidates need both.
class LossBand {
 public:
  static constexpr size_t kLanes = 64;
  /// It cannot tell greater losses apart.
  static constexpr int kMostLoss = 255;

  /// The last or the first aligned base of the best alignment. If none loses less than the loss to beat, only
  /// `loss` is valid, and is that.
  struct Edge {
    uint16_t row;
    uint8_t place;  ///< Its diagonal, counted from the lowest of the band.
    uint8_t loss;   ///< With the penalty for clipping what lies beyond it.
  };

  /// The inputs, side by side, with four bases in a byte.
  struct Problems {
    Scoring scoring;
    int band = 0;
    size_t size = 0;
    int longest = 0;
    std::vector<uint8_t> reads;
    std::vector<uint8_t> texts;
    std::vector<uint8_t> ns;  ///< Like `reads`, with 3 for an N. Empty while no read has one.
    std::array<int16_t, kLanes> lengths{};
    std::array<uint8_t, kLanes> left_clips{};
    std::array<uint8_t, kLanes> right_clips{};
    std::array<uint8_t, kLanes> end_places{};
    std::array<uint8_t, kLanes> losses_to_beat{};
  };

  /// `band` is at most kWideBand.
  LossBand(const Scoring& scoring, int band);

  [[nodiscard]] size_t size() const { return problems_.size; }
  [[nodiscard]] bool full() const { return size() == kLanes; }

  /// `text` is plain, and has `band` more bases than `read` at each end. `loss_to_beat` is at most kMostLoss.
  void add(const PackedString& read, const PackedString& text, Strand strand, int loss_to_beat);
  /// In the order of adding, valid until the next run. Empties it.
  [[nodiscard]] std::span<const Edge> find_ends();

  /// Takes over one problem from the last find_ends() of `other`. One run cannot mix these with add().
  void add_ended(const LossBand& other, size_t lane);
  /// Likewise for those. Their losses count the bases up to their ends only.
  [[nodiscard]] std::span<const Edge> find_starts();

 private:
  /// Of the next problem. Returns its lane.
  size_t make_room(int length);
  [[nodiscard]] std::vector<uint8_t>& room_for_ns();
  [[nodiscard]] std::span<const Edge> take_edges();

  Problems problems_;
  std::array<Edge, kLanes> edges_{};
};

}  // namespace shrew
