#pragma once

#include <algorithm>

#include "core/read_set.hpp"
#include "index/query_index.hpp"

namespace shrew {

/// The forward rows of a string and of its reverse complement, by Strand.
using StrandRows = std::array<Interval, 2>;

[[nodiscard]] inline uint64_t count_of(const StrandRows& rows) { return rows[0].count + rows[1].count; }

/// Where a string occurs on either strand. Where the index holds one strand, the other is searched as the
/// reverse complement, which grows at the opposite end and so in the other index. Where it holds both, the
/// first of `strands` has all.
struct Occurrences {
  std::array<BiInterval, 2> strands;

  template <QueryIndex AnyIndex>
  [[nodiscard]] static Occurrences of_empty_string(const AnyIndex& index) {
    return {{{{{0, 0}, index.rows()}, {{0, 0}, AnyIndex::kHoldsBothStrands ? 0 : index.rows()}}}};
  }

  [[nodiscard]] uint64_t count() const { return strands[0].count + strands[1].count; }
  [[nodiscard]] StrandRows rows() const {
    return {strands[0].rows(Direction::kForward), strands[1].rows(Direction::kForward)};
  }
};

/// One occurrence. `position` is its leftmost on the reference, whichever the strand.
struct Site {
  Strand strand;
  Position position;

  bool operator<(const Site& other) const {
    return std::pair(strand, position) < std::pair(other.strand, other.position);
  }
};

}  // namespace shrew
