// The recurrences of BandScorer for one alignment whose ends are known, keeping a byte of choices for each
// cell. Invariant: following the choices back from a cell gives a CIGAR with just that cell's score.

#include "align/traceback.hpp"

#include <algorithm>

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
  const size_t rows = problem.read.size();
  stripe_rows_ = rows * problem.width <= kMostCellsAtOnce ? rows : std::min(rows, kStripeRows);
  if (choices_.size() < stripe_rows_ * problem.width) {
    choices_ = std::vector<uint8_t>();
    choices_.resize(stripe_rows_ * problem.width);
  }
  scores_.assign(2 * (problem.width + 1), kForbidden);
  scores_[problem.first_diagonal] = 0;
  saved_scores_.clear();
  if (stripe_rows_ < rows) saved_scores_.reserve(rows / stripe_rows_ * scores_.size());
  Ending ending{};
  for (size_t row = 0; row < rows; row += stripe_rows_) {
    if (row + stripe_rows_ < rows) saved_scores_.insert(saved_scores_.end(), scores_.begin(), scores_.end());
    ending = fill(problem, row);
  }
  if (ending.score < least_score) return std::nullopt;
  follow(problem, ending, cigar);
  return ending.diagonal;
}

Traceback::Ending Traceback::fill(const Problem& problem, size_t first_row) {
  const Scoring scoring = problem.scoring;
  const int width = problem.width;
  int* const cells = scores_.data();
  int* const insertions = cells + width + 1;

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
  const bool has_known_end = problem.last_diagonal.has_value();
  // Looked up, since no branch predictor can tell a match from a mismatch.
  std::array<std::array<int, kOutsideContig + 1>, kAmbiguous + 1> all_gains;
  for (Base own = 0; own <= kAmbiguous; ++own) {
    for (Base faced = 0; faced < kOutsideContig; ++faced)
      all_gains[own][faced] = has_known_end ? -scoring.penalty(own, faced) : -scoring.mismatch;
    all_gains[own][own] = scoring.match;
    all_gains[own][kOutsideContig] = kForbidden;
  }
  const size_t end_row = std::min(first_row + stripe_rows_, problem.read.size());
  for (size_t row = first_row; row < end_row; ++row) {
    uint8_t* const choices = &choices_[(row - first_row) * width];
    const Base* const text = &problem.text[row];
    const auto& gains = all_gains[problem.read[row]];
    const bool last_row = row + 1 == problem.read.size();
    const int insertion_open = row == 0 && has_known_end ? -kForbidden : scoring.insertion_open;
    int deletion = kForbidden;
    bool deletion_extended = false;
    for (int diagonal = 0; diagonal < width; ++diagonal) {
      const int aligned = std::max(cells[diagonal], kForbidden) + gains[text[diagonal]];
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

void Traceback::follow(const Problem& problem, Ending ending, std::vector<uint32_t>& cigar) {
  cigar.clear();
  const auto add = [&](CigarOp op) {
    if (cigar.empty() || op_of(cigar.back()) != op) cigar.push_back(cigar_element(op, 0));
    cigar.back() = cigar_element(op, length_of(cigar.back()) + 1);
  };
  size_t row = problem.read.size();
  int diagonal = ending.diagonal;
  size_t first_row = round_down(row - 1, stripe_rows_);  // Of the stripe whose choices are at hand.
  const auto choice = [&] {
    if (row - 1 < first_row) {
      first_row -= stripe_rows_;
      std::copy_n(&saved_scores_[first_row / stripe_rows_ * scores_.size()], scores_.size(), scores_.begin());
      fill(problem, first_row);
    }
    return choices_[(row - 1 - first_row) * problem.width + diagonal];
  };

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
