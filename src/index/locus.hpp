#pragma once

#include <tuple>

#include "core/read_set.hpp"

namespace shrew {

/// A place where a stretch of a read occurs: what `search` hands to `align`.
struct Locus {
  int64_t diagonal;  ///< Where the read's first base would lie if there were no gaps. May be negative.
  ReadId read;
  int16_t offset;  ///< From the diagonal to the located position, which tells the contig.
  Strand strand;
  uint8_t seed;  ///< Which of the read's seeds or segments found it.

  bool operator<(const Locus& other) const {
    return std::tie(strand, diagonal, seed, offset) <
           std::tie(other.strand, other.diagonal, other.seed, other.offset);
  }
};

}  // namespace shrew
