#pragma once

#include <tuple>

#include "align/hit.hpp"
#include "records/aligned.hpp"

namespace shrew {

/// The start of an end-to-end alignment.
struct EditHit {
  int64_t diagonal;  ///< That of its first base.
  ReadId read;
  ContigId contig;
  Strand strand;
  uint8_t edits;
  uint16_t mismatches;  ///< Of the whole read on that diagonal, without gaps.

  /// By place, and the better first.
  bool operator<(const EditHit& other) const {
    return std::tie(strand, diagonal, contig, edits) <
           std::tie(other.strand, other.diagonal, other.contig, other.edits);
  }
  [[nodiscard]] int64_t first_diagonal() const { return diagonal; }
  [[nodiscard]] int margin() const { return edits; }
};

struct EditPlacement {
  EditHit hit;
  Role role;
  uint8_t mapq = 0;
  bool proper = false;
};

}  // namespace shrew
