// Gotoh's dynamic programming in a band of diagonals, with two costs for each kind of gap. It keeps every
// choice. A row is filled in three passes, so that only the deletions go cell by cell.

#pragma once

#include <memory>

#include "modes/long/edit_script.hpp"

namespace shrew {

class TwoCostBand {
 public:
  /// It holds a byte for each.
  static constexpr uint64_t kMostCells = 512 * kKiB;

  /// How far an extension has got.
  struct Reach {
    uint32_t in_read;
    uint32_t in_text;
    bool has_dropped;  ///< It gave up before the end of either string.
  };

  void set_scoring(const LongScoring& scoring) { scoring_ = scoring; }

  /// Whether align() can take strings of these lengths.
  [[nodiscard]] static bool can_align(uint64_t read_length, uint64_t text_length, uint64_t margin);
  /// Appends the best alignment of all of both strings that stays within `margin` of the diagonals between
  /// their starts and their ends.
  void align(Bases read, Bases text, int margin, EditScript& script);
  /// Appends the best alignment of their starts, within `margin` of its first diagonal. It gives up where the
  /// score has fallen by `most_drop`. The read's length times the band's width is at most kMostCells.
  Reach extend(Bases read, Bases text, int margin, int most_drop, EditScript& script);

 private:
  void start(Bases read, Bases text, int lowest_diagonal, int highest_diagonal);
  void fill_row(int row);
  [[nodiscard]] int first_column(int row) const { return std::max(0, row + lowest_); }
  [[nodiscard]] int last_column(int row) const {
    return std::min(static_cast<int>(text_.size()), row + highest_);
  }
  void trace_back(int row, int column, EditScript& script);

  LongScoring scoring_;
  Bases read_;
  Bases text_;
  int lowest_ = 0;
  int highest_ = 0;
  size_t width_ = 0;
  /// The best scores in each column of the last row: of any alignment, and by how it ends.
  std::vector<int> any_;
  std::vector<int> insertion_;
  std::vector<int> long_insertion_;
  std::vector<int> no_deletion_;
  std::vector<int> deletion_;
  std::vector<int> long_deletion_;
  std::vector<int> row_choices_;
  std::unique_ptr<uint8_t[]> choices_ = std::make_unique_for_overwrite<uint8_t[]>(kMostCells);
  EditScript backward_;
};

}  // namespace shrew
