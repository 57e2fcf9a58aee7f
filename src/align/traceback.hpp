#pragma once

#include <vector>

#include "align/alignment.hpp"
#include "align/hit.hpp"

namespace shrew {

/// Banded dynamic programming that keeps its choices, to give the CIGAR of a hit. Gaps are left-aligned.
/// In each call, `text` reaches `margin` bases beyond `read` at both ends.
class Traceback {
 public:
  /// The most that one Traceback keeps. Larger problems take turns, so that only one at a time needs more.
  static constexpr uint64_t kOwnBytes = 640 * kKiB;
  static constexpr uint64_t kSharedBytes = 4 * kMiB;

  /// An alignment with the ends and the score of `hit`, whose diagonal is the middle one.
  void align(Bases read, Bases text, int margin, const Scoring& scoring, const Hit& hit, Alignment& into);
  /// The alignment of the whole read from the middle diagonal with the fewest edits, and then the fewest
  /// gaps.
  void align_end_to_end(Bases read, Bases text, int margin, Alignment& into);

 private:
  /// All of `read`, on the `width` diagonals of `text`, which count from 0.
  struct Problem {
    Bases read;
    Bases text;
    int width;
    int first_diagonal;
    /// If none, any will do, and so will an insertion at either end. An N then costs as much as a mismatch.
    std::optional<int> last_diagonal;
    Scoring scoring;
  };
  struct Ending {
    int score;
    int diagonal;
    bool in_insertion;
  };

  /// Fills the band. If it reaches `least_score`, follows it back and returns the last diagonal.
  std::optional<int> solve(const Problem& problem, int least_score, std::vector<uint32_t>& cigar);
  [[nodiscard]] Ending fill(const Problem& problem);
  void follow(const Problem& problem, Ending ending, std::vector<uint32_t>& cigar) const;

  std::vector<uint8_t> own_choices_;
  uint8_t* choices_ = nullptr;
  std::vector<int> cells_;
  std::vector<int> insertions_;
};

}  // namespace shrew
