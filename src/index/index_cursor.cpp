#include "index/index_cursor.hpp"

#include <algorithm>

#include "core/error.hpp"

namespace shrew {

IndexCursor::IndexCursor(const Index& index)
    : index_(index),
      views_{Views(index.forward()), Views(index.reverse())},
      text_(index.file(IndexFile::kText)) {}

BiInterval IndexCursor::extend_left(const BiInterval& string, Base base) {
  return extend_by_each(index_.forward(), views(Direction::kForward).bwt, string)[base];
}

BiInterval IndexCursor::extend_right(const BiInterval& string, Base base) {
  return extend_by_each(index_.reverse(), views(Direction::kReverse).bwt, string)[base];
}

Position IndexCursor::locate(Direction direction, Row row) {
  const FmIndex& index = index_.in(direction);
  for (uint64_t steps = 0; steps < index.sampling_step(); ++steps) {
    const FmIndex::Predecessor before = index.step_back(views(direction).bwt, row);
    const std::optional<Position> reached =
        before.sample ? index.sampled_position(views(direction).sa, *before.sample) : before.piece_edge;
    if (reached) return direction == Direction::kForward ? *reached + steps : *reached - steps;
    row = before.row;
  }
  throw Error("{} is damaged: a walk met no sample", index.bwt_file().name());
}

Row IndexCursor::row_of(Direction direction, Position position) {
  if (pieces_.empty())
    index_.reference().for_each_piece([&](Position begin, Position end) { pieces_.push_back({begin, end}); });
  const auto piece = std::ranges::upper_bound(pieces_, position, {}, &PieceBounds::end);
  if (piece == pieces_.end() || position < piece->begin) throw Error("position {} holds no base", position);

  // Start from the nearest sample that LF leads here from, or else from the piece's empty suffix.
  const FmIndex& index = index_.in(direction);
  const bool forward = direction == Direction::kForward;
  const Position sample = forward ? round_up(position, kIsaStep) : round_down(position, kIsaStep);
  Row row = piece - pieces_.begin();
  uint64_t steps = forward ? piece->end - position : position - piece->begin + 1;
  if (sample >= piece->begin && sample < piece->end) {
    row = index.sampled_row(views(direction).isa, sample);
    steps = forward ? sample - position : position - sample;
  }
  for (; steps > 0; --steps) row = index.step_back(views(direction).bwt, row).row;
  return row;
}

Interval IndexCursor::switch_direction(Direction from, Interval rows, uint64_t length) {
  const bool forward = from == Direction::kForward;
  Interval turned{~Row{0}, rows.count};
  for (Row row = rows.first; row < rows.end(); ++row) {
    const Position position = locate(from, row);
    turned.first = std::min(turned.first, forward ? row_of(Direction::kReverse, position + length - 1)
                                                  : row_of(Direction::kForward, position - length + 1));
  }
  return turned;
}

}  // namespace shrew
