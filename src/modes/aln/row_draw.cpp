#include "modes/aln/row_draw.hpp"

#include <utility>

#include "core/hash.hpp"

namespace shrew {

void RowDraw::add(const PartialMatch& match) {
  open_.push_back(match);
  open_rows_ += match.rows.count;
  rows_ += match.rows.count;
  if (open_.size() == kGroupMatches) close_group();
}

void RowDraw::close_group() {
  if (open_rows_ > 0 && draw_below(rows_) < open_rows_) {
    chosen_.swap(open_);
    chosen_rows_ = open_rows_;
  }
  open_.clear();
  open_rows_ = 0;
}

uint64_t RowDraw::draw_below(uint64_t limit) {
  random_ = scramble(random_ + 1);
  return random_ % limit;
}

/// The rows of all matches form a ring, of which an arc is taken.
uint64_t RowDraw::locate(uint64_t most, uint8_t seed, Locator& locator, ThreadId thread) {
  close_group();
  const uint64_t count = std::min(most, chosen_rows_);
  uint64_t skipped = count > 0 ? draw_below(chosen_rows_) : 0;
  for (uint64_t left = count, number = 0; left > 0; number = (number + 1) % chosen_.size()) {
    const PartialMatch& match = chosen_[number];
    const uint64_t passed = std::min(skipped, match.rows.count);
    const uint64_t taken = std::min(left, match.rows.count - passed);
    locator.add_some_rows(thread, {match.rows.first + passed, taken}, taken, 0,
                          {match.read, match.strand, seed, match.offset});
    skipped -= passed;
    left -= taken;
  }
  return count;
}

}  // namespace shrew
