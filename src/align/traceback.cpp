// The recurrences of BandScorer for one alignment whose ends are known, keeping a byte of choices for each
// cell. Invariant: following the choices back from a cell gives a CIGAR with just that cell's score.

#include "align/traceback.hpp"

#include <algorithm>
#include <mutex>

namespace shrew {
namespace {

constexpr int kForbidden = -(1 << 28);

// What a cell remembers. Without either of the first two, its base is aligned.
constexpr uint8_t kEndsInInsertion = 1;
constexpr uint8_t kEndsInDeletion = 2;
constexpr uint8_t kInsertionExtended = 4;
constexpr uint8_t kDeletionExtended = 8;

}  // namespace

void Traceback::align(Bases read, Bases text, int margin, const Scoring& scoring, const Hit& hit,
                      Alignment& into) {
  const int first = margin - hit.drift;
  // Most paths stay between their first diagonal and their last, so the band starts there and then grows.
  for (int slack = 0;; slack = 3 * slack + 3) {
    const int lowest = std::max(0, std::min(first, margin) - slack);
    const int highest = std::min(2 * margin, std::max(first, margin) + slack);
    const Problem problem{read.subspan(hit.begin, hit.bases()),
                          text.subspan(hit.begin + lowest),
                          highest - lowest + 1,
                          first - lowest,
                          margin - lowest,
                          scoring};
    if (solve(problem, slack >= margin ? kForbidden : hit.aligned_score(scoring, read.size()), into.cigar))
      break;
  }
  if (hit.begin > 0) into.cigar.insert(into.cigar.begin(), cigar_element(kSoftClipOp, hit.begin));
  if (hit.end < read.size()) into.cigar.push_back(cigar_element(kSoftClipOp, read.size() - hit.end));
  into.text_begin = first + hit.begin;
  into.text_end = margin + hit.end;
}

void Traceback::align_end_to_end(Bases read, Bases text, int margin, Alignment& into) {
  constexpr int kEdit = 64;  // More than opening all gaps costs, so that those only break ties.
  constexpr Scoring kEditDistance{0, kEdit, 1, kEdit, 1, kEdit, 0, 0};
  const Problem problem{read, text, 2 * margin + 1, margin, std::nullopt, kEditDistance};
  into.text_begin = margin;
  into.text_end = read.size() + solve(problem, 2 * kForbidden, into.cigar).value_or(margin);
}

std::optional<int> Traceback::solve(const Problem& problem, int least_score, std::vector<uint32_t>& cigar) {
  const size_t cells = problem.read.size() * problem.width;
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

  const Ending ending = fill(problem);
  if (ending.score < least_score) return std::nullopt;
  follow(problem, ending, cigar);
  return ending.diagonal;
}

Traceback::Ending Traceback::fill(const Problem& problem) {
  const Scoring scoring = problem.scoring;
  const int width = problem.width;
  cells_.assign(width + 1, kForbidden);
  cells_[problem.first_diagonal] = 0;
  insertions_.assign(width + 1, kForbidden);
  int* const cells = cells_.data();
  int* const insertions = insertions_.data();

  Ending best{2 * kForbidden, 0, false};
  // Of equal endings, an aligned base wins, and then the diagonal that is nearest the first.
  const auto consider = [&](Ending ending) {
    const auto rank = [&](Ending one) {
      return std::tuple(one.score, !one.in_insertion, -std::abs(one.diagonal - problem.first_diagonal));
    };
    const bool allowed =
        !problem.last_diagonal || (ending.diagonal == *problem.last_diagonal && !ending.in_insertion);
    if (allowed && rank(ending) >= rank(best)) best = ending;
  };
  for (uint32_t row = 0; row < problem.read.size(); ++row) {
    uint8_t* const choices = &choices_[row * width];
    const Base base = problem.read[row];
    const bool last_row = row + 1 == problem.read.size();
    const int insertion_open = row == 0 && problem.last_diagonal ? -kForbidden : scoring.insertion_open;
    int deletion = kForbidden;
    bool deletion_extended = false;
    for (int diagonal = 0; diagonal < width; ++diagonal) {
      const Base faced = problem.text[row + diagonal];
      const int gain = faced == base             ? scoring.match
                       : faced == kOutsideContig ? kForbidden
                       : problem.last_diagonal   ? -scoring.penalty(base, faced)
                                                 : -scoring.mismatch;
      const int aligned = std::max(cells[diagonal], kForbidden) + gain;
      const int opened = cells[diagonal + 1] - insertion_open;
      const int insertion = std::max(opened, insertions[diagonal + 1]) - scoring.insertion_extend;
      const int cell = std::max(aligned, insertion);
      // Ties go to the aligned base, and since the path is followed from its end, that moves gaps left.
      choices[diagonal] = (insertion > aligned ? kEndsInInsertion : 0) |
                          (deletion > cell ? kEndsInDeletion : 0) |
                          (insertions[diagonal + 1] > opened ? kInsertionExtended : 0) |
                          (deletion_extended ? kDeletionExtended : 0);
      insertions[diagonal] = insertion;
      cells[diagonal] = std::max(cell, deletion);
      deletion_extended = deletion > cell - scoring.deletion_open;
      deletion = std::max(deletion, cell - scoring.deletion_open) - scoring.deletion_extend;
      if (last_row) [[unlikely]] {
        consider({aligned, diagonal, false});
        consider({insertion, diagonal, true});
      }
    }
  }
  return best;
}

void Traceback::follow(const Problem& problem, Ending ending, std::vector<uint32_t>& cigar) const {
  cigar.clear();
  const auto add = [&](CigarOp op) {
    if (cigar.empty() || op_of(cigar.back()) != op) cigar.push_back(cigar_element(op, 0));
    cigar.back() = cigar_element(op, length_of(cigar.back()) + 1);
  };
  size_t row = problem.read.size();
  int diagonal = ending.diagonal;
  const auto choice = [&] { return choices_[(row - 1) * problem.width + diagonal]; };

  for (bool in_insertion = ending.in_insertion;; in_insertion = (choice() & kEndsInInsertion) != 0) {
    if (in_insertion) {
      for (bool more = true; more; --row, ++diagonal) {
        more = (choice() & kInsertionExtended) != 0;
        add(kInsertionOp);
      }
    } else {
      add(kMatchOp);
      --row;
    }
    if (row == 0) break;
    for (bool more = (choice() & kEndsInDeletion) != 0; more; --diagonal) {
      more = (choice() & kDeletionExtended) != 0;
      add(kDeletionOp);
    }
  }
  std::ranges::reverse(cigar);
}

}  // namespace shrew
