#pragma once

#include <utility>
#include <vector>

#include "modes/long/long_scoring.hpp"

namespace shrew {

/// An alignment as runs of steps of one kind.
class EditScript {
 public:
  enum Kind : uint8_t { kEqual, kDifferent, kWithN, kInsertion, kDeletion };
  struct Run {
    uint32_t length : 29;
    Kind kind : 3;

    [[nodiscard]] uint32_t in_read() const { return kind == kDeletion ? 0 : length; }
    [[nodiscard]] uint32_t in_text() const { return kind == kInsertion ? 0 : length; }
  };
  /// Some runs that are an alignment of their own. Its bases count from the start of the script.
  struct Stretch {
    std::span<const Run> runs;
    uint32_t read_begin;
    uint32_t read_end;
    uint32_t text_begin;
    uint32_t text_end;
    int score;
  };

  /// Where a script is cut, and what its stretches must score.
  struct CutRules {
    int most_drop;
    int least_score;
    /// Ranges of the read's bases that fit the other strand. There, any fall beyond that of one gap is a cut.
    std::vector<std::pair<int64_t, int64_t>> inversions{};
  };

  void clear() { runs_.clear(); }
  [[nodiscard]] std::span<const Run> runs() const { return runs_; }

  [[nodiscard]] int score(const LongScoring& scoring) const;

  void add(Kind kind, uint32_t length) {
    if (length == 0) return;
    if (runs_.empty() || runs_.back().kind != kind) return runs_.push_back({length, kind});
    runs_.back().length += length;
  }
  void add_pair(Base read, Base text) {
    add(read == text ? kEqual : (read | text) >= kBaseCount ? kWithN : kDifferent, 1);
  }
  void append_reversed(const EditScript& other);

  /// Moves each gap as far left as it can go at no cost. The script starts at the start of both strings.
  void shift_gaps_left(Bases read, Bases text);
  /// The stretches that score enough, and within which the score never falls too far. Long gaps of one kind,
  /// as in a tandem repeat, do not count towards that. Each starts and ends with a match.
  [[nodiscard]] std::vector<Stretch> good_stretches(const LongScoring& scoring, const CutRules& rules) const;

 private:
  /// Adds a gap that starts at offset `at` of `bases`, which are those that it skips.
  void add_gap_leftmost(Run gap, Bases bases, uint32_t at);

  std::vector<Run> runs_;
};

}  // namespace shrew
