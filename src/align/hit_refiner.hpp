#pragma once

#include "align/hit.hpp"
#include "align/traceback.hpp"

namespace shrew {

/// Works out what the kernels leave open of a hit, and few hits need: Hit::end_cost and Hit::quality_gain.
class HitRefiner {
 public:
  /// Hit::end_cost is only worked out where it could lift a hit to `least_score`.
  HitRefiner(const ReadSet& reads, const Scoring& scoring, int least_score);

  /// Whether a hit that beats `ungapped` could need it.
  [[nodiscard]] bool may_be_needed(const Hit& ungapped) const {
    return ungapped.score < least_score_ || reads_.has_doubtful(ungapped.read);
  }
  /// For a hit with gaps. On its last diagonal, the read's first base faces `text[offset]`.
  [[gnu::noinline]] void refine(Hit& hit, const PackedString& text, int offset);
  /// For a hit without gaps, whose `read` has doubtful bases and faces all of `text`.
  [[nodiscard, gnu::noinline]] int16_t quality_gain(const Hit& ungapped, const PackedString& read,
                                                    const PackedString& text) const;

 private:
  /// Bases of the read that are aligned without a gap. Base i faces `text[offset + i]`.
  struct Stretch {
    int begin;
    int end;
    int offset;
  };
  class BaseScorer;
  static constexpr size_t kCodes = 8;

  [[nodiscard]] int score_of_sound_bases(ReadId read) const;
  /// Whether it is too weak for qualities to matter, and not for lack of sound bases.
  [[nodiscard]] bool is_chance(const Hit& hit) const;
  /// Finds the stretches of a hit that has at most one gap, far faster than trace(). False if it has more.
  [[nodiscard]] bool split_at_one_gap(const Hit& hit, int offset);
  /// Finds the stretches of the very alignment that a record of the hit would show.
  void trace(const Hit& hit, int offset);
  /// The best score of any part of that alignment.
  [[nodiscard]] int local_score(const PackedString& text) const;

  const ReadSet& reads_;
  const Scoring scoring_;
  const int least_score_;
  std::array<std::array<int, kCodes>, kCodes> scores_{};  ///< By the codes of the read and the text.
  Traceback traceback_;
  Alignment alignment_;
  std::vector<Stretch> stretches_;
  PackedString packed_read_;
  std::vector<Base> read_;
  std::vector<Base> text_;
};

}  // namespace shrew
