#pragma once

#include <functional>

#include "align/band_scorer.hpp"
#include "align/hit.hpp"
#include "align/hit_refiner.hpp"
#include "align/loss_band.hpp"

namespace shrew {

/// Longer reads use only two of the bands and one kernel, which bounds the memory of those that wait.
inline constexpr size_t kLongRead = 1000;

/// Sees whether gaps within one band would improve ungapped hits. Each waits until there are enough to fill
/// the lanes of a kernel, so they come out in no particular order.
class GappedAligner {
 public:
  using Sink = std::function<void(const Hit&)>;
  /// Takes over an ungapped hit, with what add() was given, to align it again in a narrower band.
  using Retry =
      std::function<void(const Hit& ungapped, const PackedString& text, int useless_score, int band)>;

  /// A band reports only its best alignment, which in a tandem repeat hides the shifted copies. So if that
  /// alignment has gaps and lies beside the hit's diagonal, `retry` is asked for a band that leaves it out.
  GappedAligner(const Scoring& scoring, int band, Sink sink, Retry retry = {});

  /// `text` has `band` more bases than `read` at each end. The sink gets `ungapped`, or the better hit, or
  /// both if they lie apart. But it gets none that scores `useless_score` or less. If there is a
  /// `refiner`, the better hit goes through it first.
  void add(const Hit& ungapped, const PackedString& read, const PackedString& text, int useless_score,
           HitRefiner* refiner = nullptr);
  /// Reports all that still wait.
  void finish();

 private:
  struct Waiting {
    Hit ungapped;
    int useless_score;
    uint32_t read_length;
    HitRefiner* refiner;
    PackedString text;
    LossBand::Edge end;

    [[nodiscard]] int to_beat() const { return std::max(ungapped.score, useless_score); }
  };

  void find_ends();
  void find_starts();
  void score();
  void report_ungapped(const Waiting& waiting) const;
  /// For a `result` that neither starts nor ends on the hit's diagonal.
  void report_or_retry(const Waiting& waiting, const BandScorer::Result& result) const;
  void report_improved(const Waiting& waiting, const BandScorer::Result& result) const;

  Scoring scoring_;
  Sink sink_;
  Retry retry_;
  LossBand ends_;
  LossBand starts_;
  BandScorer scorer_;  ///< For what a LossBand cannot take.
  std::array<Waiting, LossBand::kLanes> for_ends_{};
  std::array<Waiting, LossBand::kLanes> for_starts_{};
  std::array<Waiting, BandScorer::kLanes> for_scorer_{};
  std::vector<Base> read_;
  std::vector<Base> text_;
};

}  // namespace shrew
