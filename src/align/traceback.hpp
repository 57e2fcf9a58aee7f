#pragma once

#include <vector>

#include "align/alignment.hpp"
#include "align/hit.hpp"

namespace shrew {

/// Banded dynamic programming that keeps its choices, to give the CIGAR of a hit. Gaps are left-aligned.
/// In each call, `text` reaches `margin` bases beyond `read` at both ends.
class Traceback {
 public:
  /// The most that one Traceback keeps, with a margin of up to twice kWideBand.
  static constexpr uint64_t kOwnBytes = 640 * kKiB;
  /// What more it may keep for a wider band, and reads of up to this length.
  [[nodiscard]] static constexpr uint64_t more_bytes(uint64_t band, uint64_t read_length) {
    return (4 * band + 2) * (kStripeRows + divide_up(read_length, kStripeRows) * 2 * sizeof(int));
  }

  /// An alignment with the ends and the score of `hit`, whose diagonal is the middle one.
  void align(Bases read, Bases text, int margin, const Scoring& scoring, const Hit& hit, Alignment& into);
  /// The alignment of the whole read from the middle diagonal with the fewest edits, and then the fewest
  /// gaps.
  void align_end_to_end(Bases read, Bases text, int margin, Alignment& into);

 private:
  /// A problem with more cells keeps its choices for one stripe of rows at a time, and fills each stripe
  /// twice.
  static constexpr size_t kMostCellsAtOnce = 480 * kKiB;
  static constexpr size_t kStripeRows = 256;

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
  /// Fills the stripe that starts at `first_row`, from the scores of the row before. Only the last has an
  /// Ending.
  Ending fill(const Problem& problem, size_t first_row);
  void follow(const Problem& problem, Ending ending, std::vector<uint32_t>& cigar);

  size_t stripe_rows_ = 0;
  std::vector<uint8_t> choices_;  ///< Of one stripe.
  /// For each diagonal the best score, and after those the best that ends in an insertion.
  std::vector<int> scores_;
  std::vector<int> saved_scores_;  ///< As they were before each stripe.
};

}  // namespace shrew
