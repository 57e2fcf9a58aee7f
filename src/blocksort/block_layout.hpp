#pragma once

#include "blocksort/pieces.hpp"
#include "os/mapped_array.hpp"

namespace shrew {

/// Counts bytes in the buffer that a block is sorted in. Each separator there is followed by the digits of
/// its piece's number, which order the separators for a sorter that has only 256 symbols.
using Slot = uint32_t;

/// Relates the slots of one block to offsets and positions.
class BlockLayout {
 public:
  static constexpr unsigned kDigits = 4;
  /// A piece takes up as much of a block's memory as this many rows.
  static constexpr uint64_t kRowsPerPiece = 12;

  /// The part of a piece that lies in the block.
  struct PiecePart {
    Slot slot;
    uint32_t bases;
    Position position;  ///< Of its first base.
  };

  /// `offsets` must not start at a separator.
  BlockLayout(const PieceTable& pieces, Direction direction, OffsetRange offsets);

  [[nodiscard]] OffsetRange offsets() const { return offsets_; }
  [[nodiscard]] uint32_t rows() const { return offsets_.size(); }
  [[nodiscard]] std::span<const PiecePart> parts() const { return parts_.first(parts_.size()); }
  [[nodiscard]] bool starts_within_piece() const { return starts_within_piece_; }
  /// If so, the last part has no separator.
  [[nodiscard]] bool ends_within_piece() const { return ends_within_piece_; }
  [[nodiscard]] uint32_t separators() const { return parts_.size() - (ends_within_piece_ ? 1 : 0); }
  /// The slot that follows the block.
  [[nodiscard]] Slot end_slot() const { return rows() + kDigits * separators(); }
  /// No position in the block lies outside these.
  [[nodiscard]] Position lowest_position() const { return lowest_position_; }
  [[nodiscard]] Position highest_position() const { return highest_position_; }

  [[nodiscard]] Offset offset_of(Slot slot) const {
    return offsets_.begin + slot - kDigits * (&part_of(slot) - parts_.data());
  }
  /// `slot` must hold a base.
  [[nodiscard]] Position position_of(Slot slot) const {
    const PiecePart& part = part_of(slot);
    return part.position + step_ * (slot - part.slot);
  }
  /// How many bases from the start of a part the first multiple of `step` lies.
  [[nodiscard]] uint32_t first_sample(const PiecePart& part, uint32_t step) const {
    return (-step_ * part.position) % step;
  }

 private:
  [[nodiscard]] const PiecePart& part_of(Slot slot) const {
    const PiecePart* first = parts_.data();
    for (size_t count = parts_.size(); count > 1; count -= count / 2)
      first += first[count / 2].slot <= slot ? count / 2 : 0;
    return *first;
  }

  OffsetRange offsets_;
  uint64_t step_;  ///< From one base's position to the next: 1, or -1 in two's complement.
  MappedArray<PiecePart> parts_;
  bool starts_within_piece_ = false;
  bool ends_within_piece_ = false;
  Position lowest_position_ = UINT64_MAX;
  Position highest_position_ = 0;
};

}  // namespace shrew
