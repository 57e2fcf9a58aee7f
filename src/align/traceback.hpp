#pragma once

#include <vector>

#include "align/alignment.hpp"

namespace shrew {

/// Banded dynamic programming that keeps its choices, to give the CIGAR of a hit. Gaps are left-aligned.
/// In each call, `text` reaches `margin` bases beyond `read` at both ends.
class Traceback {
 public:
  /// The most that one Traceback keeps. Larger problems take turns, so that only one at a time needs more.
  static constexpr uint64_t kOwnBytes = 640 * kKiB;
  static constexpr uint64_t kSharedBytes = 4 * kMiB;

  /// The best alignment under `scoring`, which is known to reach `score` within `margin` of the middle
  /// diagonal.
  void align(Bases read, Bases text, int margin, const Scoring& scoring, Strand strand, int score,
             Alignment& into);
  /// The alignment of the whole read with the fewest edits that starts on the middle diagonal.
  void align_end_to_end(Bases read, Bases text, int margin, Alignment& into);

 private:
  struct Ending {
    int score;
    uint32_t row;
    int diagonal;
  };
  struct Rules {
    Scoring scoring;
    int left_clip;
    int right_clip;
    bool fixed_start;
  };

  /// Fills the band, and follows it back if it reaches `least_score`.
  bool solve(Bases read, Bases text, int band, int margin, const Rules& rules, int least_score,
             Alignment& into);
  [[nodiscard]] Ending fill(Bases read, Bases text, int band, const Rules& rules);
  void follow(Ending ending, uint32_t read_length, int band, int margin, Alignment& into) const;

  std::vector<uint8_t> own_choices_;
  uint8_t* choices_ = nullptr;
  std::vector<int> cells_;
  std::vector<int> insertions_;
};

}  // namespace shrew
