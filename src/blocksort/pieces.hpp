#pragma once

#include "index/format.hpp"
#include "os/file_cursor.hpp"

namespace shrew {

/// Counts symbols along the text that one direction sorts: every piece in order, reversed for the reverse
/// index, each followed by its separator. There is one offset for each row.
using Offset = uint64_t;

struct OffsetRange {
  Offset begin = 0;
  Offset end = 0;

  [[nodiscard]] uint64_t size() const { return end - begin; }
};

/// A maximal stretch of ACGT. It has the same offsets in both directions.
struct Piece {
  Offset offset;
  Position position;
  uint64_t length;

  [[nodiscard]] Offset separator() const { return offset + length; }
  /// The coordinate of the base at offset `at`.
  [[nodiscard]] Position position_of(Offset at, Direction direction) const {
    return position + (direction == Direction::kForward ? at - offset : separator() - 1 - at);
  }
};

/// Every Piece of a reference, in a scratch file, since there can be nearly as many as bases.
struct PieceTable {
  File file;
  uint64_t count = 0;
};

class PieceCursor {
 public:
  explicit PieceCursor(const PieceTable& table) : cursor_(table.file, 64 * kKiB), count_(table.count) {}

  [[nodiscard]] Piece operator[](uint64_t index) { return cursor_.get<Piece>(index); }

  /// The last index for which `holds` is true. It must be true from 0 up to there.
  template <class Predicate>
  [[nodiscard]] uint64_t last_where(Predicate holds) {
    uint64_t low = 0;
    for (uint64_t high = count_; high - low > 1;) {
      const uint64_t middle = (low + high) / 2;
      (holds(middle) ? low : high) = middle;
    }
    return low;
  }
  /// The piece that holds a base or separator.
  [[nodiscard]] uint64_t index_of(Offset offset) {
    return last_where([&](uint64_t index) { return (*this)[index].offset <= offset; });
  }

 private:
  FileCursor cursor_;
  uint64_t count_;
};

}  // namespace shrew
