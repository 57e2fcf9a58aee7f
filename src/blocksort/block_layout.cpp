#include "blocksort/block_layout.hpp"

#include <algorithm>

namespace shrew {

BlockLayout::BlockLayout(const PieceTable& pieces, Direction direction, OffsetRange offsets)
    : offsets_(offsets), step_(direction == Direction::kForward ? 1 : ~uint64_t{0}) {
  PieceCursor cursor(pieces);
  const uint64_t last = cursor.index_of(offsets.end - 1);
  const uint64_t first = cursor.index_of(offsets.begin);
  starts_within_piece_ = cursor[first].offset < offsets.begin;
  parts_ = MappedArray<PiecePart>(last - first + 1);
  for (uint64_t index = 0; index < parts_.size(); ++index) {
    const Piece piece = cursor[first + index];
    const Offset begin = std::max(piece.offset, offsets.begin);
    const Offset end = std::min(piece.separator(), offsets.end);
    const Position front = piece.position_of(begin, direction);
    const Position back = piece.position_of(end - 1, direction);
    parts_[index] = {static_cast<Slot>(begin - offsets.begin + kDigits * index),
                     static_cast<uint32_t>(end - begin), front};
    lowest_position_ = std::min({lowest_position_, front, back});
    highest_position_ = std::max({highest_position_, front, back});
    ends_within_piece_ = end == offsets.end;
  }
}

}  // namespace shrew
