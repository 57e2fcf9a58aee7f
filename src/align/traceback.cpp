// The recurrences of BandScorer for one alignment, keeping a byte of choices for each cell. Invariant:
// following the choices back from the best cell gives a CIGAR with just that cell's score.

#include "align/traceback.hpp"

#include <algorithm>
#include <mutex>

namespace shrew {
namespace {

constexpr int kForbidden = -(1 << 28);

// What a cell remembers. Without either of the first two, its base is aligned.
constexpr uint8_t kEndsInInsertion = 1;
constexpr uint8_t kEndsInDeletion = 2;
constexpr uint8_t kFreshStart = 4;
constexpr uint8_t kInsertionExtended = 8;
constexpr uint8_t kDeletionExtended = 16;

}  // namespace

void Traceback::align(Bases read, Bases text, int margin, const Scoring& scoring, Strand strand, int score,
                      Alignment& into) {
  const Rules rules{scoring, scoring.left_clip(strand), scoring.right_clip(strand), false};
  // Most gaps are short, so a narrow band usually reaches the score at a fraction of the cost.
  int band = std::min(3, margin);
  while (!solve(read, text, band, margin, rules, band == margin ? kForbidden : score, into))
    band = std::min(3 * band + 1, margin);
}

void Traceback::align_end_to_end(Bases read, Bases text, int margin, Alignment& into) {
  constexpr Scoring kEditDistance{0, 1, 0, 1, 0, 1, 0, 0};
  solve(read, text, margin, margin, {kEditDistance, -kForbidden, -kForbidden, true}, kForbidden, into);
}

bool Traceback::solve(Bases read, Bases text, int band, int margin, const Rules& rules, int least_score,
                      Alignment& into) {
  const size_t cells = read.size() * (2 * band + 1);
  static std::mutex large_problem;
  std::unique_lock turn(large_problem, std::defer_lock);
  MemoryMap large;
  if (cells > kOwnBytes) {
    turn.lock();
    large = MemoryMap(cells);
  } else if (own_choices_.size() < cells) {
    own_choices_ = std::vector<uint8_t>(cells);
  }
  choices_ = turn ? large.as<uint8_t>().data() : own_choices_.data();

  const Ending ending = fill(read, text.subspan(margin - band), band, rules);
  if (ending.score < least_score) return false;
  follow(ending, read.size(), band, margin, into);
  return true;
}

Traceback::Ending Traceback::fill(Bases read, Bases text, int band, const Rules& rules) {
  const Scoring scoring = rules.scoring;
  const int width = 2 * band + 1;
  cells_.assign(width + 1, rules.fixed_start ? kForbidden : 0);
  cells_[band] = 0;
  cells_[width] = kForbidden;
  insertions_.assign(width + 1, kForbidden);
  int* const cells = cells_.data();
  int* const insertions = insertions_.data();
  const int fresh_start = -rules.left_clip;

  Ending best{kForbidden, 0, 0};
  for (uint32_t row = 0; row < read.size(); ++row) {
    uint8_t* const choices = &choices_[row * width];
    const Base base = read[row];
    int deletion = kForbidden;
    bool deletion_extended = false;
    int row_best = kForbidden;
    for (int diagonal = 0; diagonal < width; ++diagonal) {
      const Base faced = text[row + diagonal];
      const int gain = faced == base             ? scoring.match
                       : faced == kOutsideContig ? kForbidden
                                                 : -scoring.mismatch;
      const int aligned = std::max(cells[diagonal], fresh_start) + gain;
      const int opened = cells[diagonal + 1] - scoring.insertion_open;
      const int insertion = std::max(opened, insertions[diagonal + 1]) - scoring.insertion_extend;
      const int cell = std::max(aligned, insertion);
      // Ties go to the aligned base, and since the path is followed from its end, that moves gaps left.
      choices[diagonal] = (insertion > aligned ? kEndsInInsertion : 0) |
                          (deletion > cell ? kEndsInDeletion : 0) |
                          (fresh_start > cells[diagonal] ? kFreshStart : 0) |
                          (insertions[diagonal + 1] > opened ? kInsertionExtended : 0) |
                          (deletion_extended ? kDeletionExtended : 0);
      insertions[diagonal] = insertion;
      cells[diagonal] = std::max(cell, deletion);
      deletion_extended = deletion > cell - scoring.deletion_open;
      deletion = std::max(deletion, cell - scoring.deletion_open) - scoring.deletion_extend;
      row_best = std::max(row_best, cell);
    }
    const int closed = row_best - (row + 1 < read.size() ? rules.right_clip : 0);
    if (closed < best.score) continue;
    // Of equal endings, the one nearest the middle.
    int step = 0;
    while (cells[band + step] != row_best) step = step > 0 ? -step : 1 - step;
    best = {closed, row + 1, band + step};
  }
  return best;
}

void Traceback::follow(Ending ending, uint32_t read_length, int band, int margin, Alignment& into) const {
  std::vector<uint32_t>& cigar = into.cigar;
  cigar.clear();
  const auto add = [&](CigarOp op, uint32_t length) {
    if (!cigar.empty() && op_of(cigar.back()) == op) {
      cigar.back() = cigar_element(op, length_of(cigar.back()) + length);
    } else if (length > 0) {
      cigar.push_back(cigar_element(op, length));
    }
  };
  uint32_t row = ending.row;
  int diagonal = ending.diagonal;
  const auto choice = [&] { return choices_[(row - 1) * (2 * band + 1) + diagonal]; };

  into.text_end = row + diagonal + margin - band;
  add(kSoftClipOp, read_length - row);
  for (bool started = false; row > 0 && !started;) {
    for (bool more = (choice() & kEndsInDeletion) != 0; more; --diagonal) {
      more = (choice() & kDeletionExtended) != 0;
      add(kDeletionOp, 1);
    }
    if ((choice() & kEndsInInsertion) != 0) {
      for (bool more = true; more; --row, ++diagonal) {
        more = (choice() & kInsertionExtended) != 0;
        add(kInsertionOp, 1);
      }
    } else {
      started = (choice() & kFreshStart) != 0;
      add(kMatchOp, 1);
      --row;
    }
  }
  add(kSoftClipOp, row);
  into.text_begin = row + diagonal + margin - band;
  std::ranges::reverse(cigar);
}

}  // namespace shrew
