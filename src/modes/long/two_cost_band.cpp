#include "modes/long/two_cost_band.hpp"

#include <climits>

#include "core/cpu.hpp"

namespace shrew {
namespace {

constexpr int kHopeless = INT_MIN / 2;

/// The low bits of a cell's choice say how its best alignment ends.
enum Ending : uint8_t { kPair, kInsertion, kLongInsertion, kDeletion, kLongDeletion };
constexpr uint8_t kEndingMask = 7;
/// The other bits say, for each ending with a gap, whether that gap is longer than one base.
constexpr uint8_t bit_of(Ending ending) { return 4 << ending; }

constexpr int larger(int one, int other) { return one > other ? one : other; }

// The loops below have no branches, so that they are vectorised.

void fill_without_deletions(const LongScoring scoring, int base, const Base* __restrict text, int count,
                            const int* __restrict above, int* __restrict insertion,
                            int* __restrict long_insertion, int* __restrict best, int* __restrict choices) {
  const GapCost cost = scoring.insertion;
  for (int at = 0; at < count; ++at) {
    const int faced = text[at];
    const int unequal = (base | faced) >= kBaseCount ? -Scoring::kAmbiguousPenalty : -scoring.mismatch;
    const int pair = above[at - 1] + (base == faced ? scoring.match : unequal);
    const int opened = above[at] - cost.open;
    const int long_opened = above[at] - cost.long_open;
    const int goes_on = (insertion[at] > opened ? bit_of(kInsertion) : 0) |
                        (long_insertion[at] > long_opened ? bit_of(kLongInsertion) : 0);
    const int gap = insertion[at] = larger(insertion[at], opened) - cost.extend;
    const int long_gap = long_insertion[at] = larger(long_insertion[at], long_opened) - cost.long_extend;
    const int gap_ending = long_gap > gap ? kLongInsertion : kInsertion;
    best[at] = larger(pair, larger(gap, long_gap));
    choices[at] = goes_on | (best[at] > pair ? gap_ending : int{kPair});
  }
}

void add_deletions(const GapCost cost, int count, const int* __restrict without,
                   const int* __restrict deletion, const int* __restrict long_deletion,
                   const int* __restrict row_choices, int* __restrict any, uint8_t* __restrict choices) {
  for (int at = 0; at < count; ++at) {
    const int goes_on =
        (deletion[at - 1] > without[at - 1] - cost.open ? bit_of(kDeletion) : 0) |
        (long_deletion[at - 1] > without[at - 1] - cost.long_open ? bit_of(kLongDeletion) : 0);
    const int gap = larger(deletion[at], long_deletion[at]);
    const int gap_ending = long_deletion[at] > deletion[at] ? kLongDeletion : kDeletion;
    const int own = row_choices[at];
    any[at] = larger(without[at], gap);
    choices[at] =
        static_cast<uint8_t>(goes_on | (gap > without[at] ? (own & ~kEndingMask) | gap_ending : own));
  }
}

}  // namespace

bool TwoCostBand::can_align(uint64_t read_length, uint64_t text_length, uint64_t margin) {
  constexpr uint64_t kMostColumns = 8 * kKiB;
  const auto [shorter, longer] = std::minmax(read_length, text_length);
  return text_length < kMostColumns &&
         (read_length + 1) * (std::min(text_length, longer - shorter + 2 * margin) + 1) <= kMostCells;
}

void TwoCostBand::align(Bases read, Bases text, int margin, EditScript& script) {
  const int rows = static_cast<int>(read.size());
  const int last_diagonal = static_cast<int>(text.size()) - rows;
  start(read, text, std::min(0, last_diagonal) - margin, std::max(0, last_diagonal) + margin);
  run_for_this_cpu([&] {
    for (int row = 1; row <= rows; ++row) fill_row(row);
  });
  trace_back(rows, static_cast<int>(text.size()), script);
}

TwoCostBand::Reach TwoCostBand::extend(Bases read, Bases text, int margin, int most_drop,
                                       EditScript& script) {
  start(read, text, -margin, margin);
  const int rows = static_cast<int>(std::min(read.size(), text.size() + margin));
  Reach reach{0, 0, false};
  run_for_this_cpu([&] {
    int best = 0;
    for (int row = 1; row <= rows && !reach.has_dropped; ++row) {
      fill_row(row);
      const std::span<const int> scores(any_.begin() + first_column(row),
                                        any_.begin() + last_column(row) + 1);
      int in_row = kHopeless;
      for (const int score : scores) in_row = larger(in_row, score);
      reach.has_dropped = in_row < best - most_drop;
      if (in_row <= best) continue;
      best = in_row;
      reach.in_read = row;
      reach.in_text = first_column(row) + (std::ranges::find(scores, best) - scores.begin());
    }
  });
  trace_back(static_cast<int>(reach.in_read), static_cast<int>(reach.in_text), script);
  return reach;
}

void TwoCostBand::start(Bases read, Bases text, int lowest_diagonal, int highest_diagonal) {
  read_ = read;
  text_ = text;
  lowest_ = lowest_diagonal;
  highest_ = highest_diagonal;
  width_ = std::min<size_t>(text.size(), highest_ - lowest_) + 1;
  for (std::vector<int>* scores : {&any_, &insertion_, &long_insertion_})
    scores->assign(text.size() + 2, kHopeless);
  for (std::vector<int>* scores : {&no_deletion_, &deletion_, &long_deletion_, &row_choices_})
    scores->resize(text.size() + 2);
  any_[0] = 0;
  for (int column = 1; column <= last_column(0); ++column) any_[column] = -scoring_.deletion.of(column);
}

void TwoCostBand::fill_row(int row) {
  const int first = std::max(1, first_column(row));
  const int last = last_column(row);
  const int count = last + 1 - first;
  fill_without_deletions(scoring_, read_[row - 1], text_.data() + first - 1, count, &any_[first],
                         &insertion_[first], &long_insertion_[first], &no_deletion_[first],
                         &row_choices_[first]);

  // One deletion straight after another never gains, so each starts from a score without any.
  const GapCost cost = scoring_.deletion;
  any_[first - 1] = no_deletion_[first - 1] =
      first_column(row) == 0 ? -scoring_.insertion.of(row) : kHopeless;
  int gap = deletion_[first - 1] = kHopeless;
  int long_gap = long_deletion_[first - 1] = kHopeless;
  for (int at = first; at <= last; ++at) {
    deletion_[at] = gap = larger(gap, no_deletion_[at - 1] - cost.open) - cost.extend;
    long_deletion_[at] = long_gap =
        larger(long_gap, no_deletion_[at - 1] - cost.long_open) - cost.long_extend;
  }
  add_deletions(cost, count, &no_deletion_[first], &deletion_[first], &long_deletion_[first],
                &row_choices_[first], &any_[first], &choices_[row * width_ + (first - first_column(row))]);
}

void TwoCostBand::trace_back(int row, int column, EditScript& script) {
  backward_.clear();
  Ending gap = kPair;  // That is under way, if any.
  while (row > 0 && column > 0) {
    const uint8_t choice = choices_[row * width_ + (column - first_column(row))];
    if (gap == kPair) gap = static_cast<Ending>(choice & kEndingMask);
    if (gap == kPair) {
      backward_.add_pair(read_[--row], text_[--column]);
      continue;
    }
    const bool is_insertion = gap == kInsertion || gap == kLongInsertion;
    backward_.add(is_insertion ? EditScript::kInsertion : EditScript::kDeletion, 1);
    --(is_insertion ? row : column);
    if ((choice & bit_of(gap)) == 0) gap = kPair;
  }
  backward_.add(EditScript::kInsertion, row);
  backward_.add(EditScript::kDeletion, column);
  script.append_reversed(backward_);
}

}  // namespace shrew
