#include "modes/long/edit_script.hpp"

#include <utility>

namespace shrew {
namespace {

int score_of(EditScript::Run run, const LongScoring& scoring) {
  const int length = static_cast<int>(run.length);
  const int counted = std::min(length, +LongScoring::kMostCountedGapBases);
  switch (run.kind) {
    case EditScript::kEqual:
      return scoring.match * length;
    case EditScript::kDifferent:
      return -scoring.mismatch * length;
    case EditScript::kWithN:
      return -Scoring::kAmbiguousPenalty * counted;
    case EditScript::kInsertion:
      return -scoring.insertion.of(counted);
    case EditScript::kDeletion:
      return -scoring.deletion.of(counted);
  }
  return 0;
}

}  // namespace

int EditScript::score(const LongScoring& scoring) const {
  int score = 0;
  for (const Run run : runs_) score += score_of(run, scoring);
  return score;
}

void EditScript::append_reversed(const EditScript& other) {
  for (size_t left = other.runs_.size(); left > 0; --left)
    add(other.runs_[left - 1].kind, other.runs_[left - 1].length);
}

void EditScript::shift_gaps_left(Bases read, Bases text) {
  const std::vector<Run> unshifted = std::exchange(runs_, {});
  runs_.reserve(unshifted.size());
  uint32_t in_read = 0;
  uint32_t in_text = 0;
  for (const Run run : unshifted) {
    if (run.kind == kInsertion || run.kind == kDeletion) {
      add_gap_leftmost(run, run.kind == kInsertion ? read : text, run.kind == kInsertion ? in_read : in_text);
    } else {
      add(run.kind, run.length);
    }
    in_read += run.in_read();
    in_text += run.in_text();
  }
}

void EditScript::add_gap_leftmost(Run gap, Bases bases, uint32_t at) {
  uint32_t passed = 0;
  while (!runs_.empty() && runs_.back().kind == kEqual) {
    // All the matches may go if the gap then joins another.
    const bool follows_its_kind = runs_.size() > 1 && runs_[runs_.size() - 2].kind == gap.kind;
    const uint32_t most = runs_.back().length - (follows_its_kind ? 0 : 1);
    uint32_t shift = 0;
    while (shift < most && bases[at - 1 - shift] == bases[at + gap.length - 1 - shift]) ++shift;
    passed += shift;
    runs_.back().length -= shift;
    if (runs_.back().length > 0) break;
    runs_.pop_back();
    at -= shift + runs_.back().length;
    gap.length += runs_.back().length;
    runs_.pop_back();
  }
  add(gap.kind, gap.length);
  add(kEqual, passed);
}

std::vector<EditScript::Stretch> EditScript::good_stretches(const LongScoring& scoring,
                                                            const CutRules& rules) const {
  constexpr uint32_t kLeastLongGap = 30;
  const int drop_of_gap = std::max(scoring.deletion.of(kLeastLongGap), scoring.insertion.of(kLeastLongGap));
  const auto is_cut = [&](int drop, uint32_t begin, uint32_t end) {
    const auto overlaps = [&](auto range) { return range.first < end && begin < range.second; };
    return drop > rules.most_drop || (drop > drop_of_gap && std::ranges::any_of(rules.inversions, overlaps));
  };
  std::vector<Stretch> stretches;
  Stretch best{};
  Stretch open{};
  size_t first = 0;
  // What long deletions have cost since the best end, less what long insertions have. So gaps of one kind are
  // excused, but not the insertion and the deletion by which an alignment skips an inversion.
  int excused = 0;
  for (size_t at = 0; at < runs_.size();) {
    const Run run = runs_[at++];
    open.runs = std::span(runs_).subspan(first, at - first);
    open.read_end += run.in_read();
    open.text_end += run.in_text();
    open.score += score_of(run, scoring);
    if (run.length >= kLeastLongGap && run.in_read() != run.in_text())
      excused += run.kind == kDeletion ? -score_of(run, scoring) : score_of(run, scoring);
    if (open.score > best.score) {
      best = open;
      excused = 0;
    }
    const int drop = best.score - open.score - std::abs(excused);
    if (open.score > 0 && !is_cut(drop, best.read_end, open.read_end) && at < runs_.size()) continue;

    // The next stretch may start anywhere after this one's best end.
    if (best.score >= rules.least_score) stretches.push_back(best);
    if (best.score > 0) {
      open = best;
      at = first + best.runs.size();
    }
    open = {{}, open.read_end, open.read_end, open.text_end, open.text_end, 0};
    best = {};
    excused = 0;
    first = at;
  }
  return stretches;
}

}  // namespace shrew
