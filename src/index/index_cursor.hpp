#pragma once

#include <vector>

#include "index/index.hpp"

namespace shrew {

/// One thread's direct access to an index, a query at a time. Out of core, each step is a read from the disk,
/// so bulk work belongs in a sweep.
class IndexCursor {
 public:
  explicit IndexCursor(const Index& index);

  [[nodiscard]] BiInterval empty_string() const { return {{0, 0}, index_.shape().rows()}; }
  [[nodiscard]] BiInterval extend_left(const BiInterval& string, Base base);
  [[nodiscard]] BiInterval extend_right(const BiInterval& string, Base base);

  /// The SA value of a row that starts with a base.
  [[nodiscard]] Position locate(Direction direction, Row row);
  /// The ISA value of a position that holds a base.
  [[nodiscard]] Row row_of(Direction direction, Position position);
  /// Changes direction through the SA of one index and the ISA of the other: the rows in the other index of
  /// the string of `length` bases that has these `rows` in the `from` index.
  [[nodiscard]] Interval switch_direction(Direction from, Interval rows, uint64_t length);

  [[nodiscard]] std::string letters(ContigId contig, Position begin, Position end) {
    return index_.reference().letters(text_, contig, begin, end);
  }

 private:
  struct Views {
    explicit Views(const FmIndex& index)
        : bwt(index.bwt_file()), sa(index.sa_file()), isa(index.isa_file()) {}
    FileView bwt, sa, isa;
  };
  struct PieceBounds {
    Position begin, end;
  };

  [[nodiscard]] Views& views(Direction direction) { return views_[static_cast<size_t>(direction)]; }

  const Index& index_;
  std::array<Views, 2> views_;
  FileView text_;
  std::vector<PieceBounds> pieces_;  ///< Listed when row_of() first needs them.
};

}  // namespace shrew
