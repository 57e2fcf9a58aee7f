#pragma once

#include <tuple>

#include "align/candidates.hpp"
#include "align/edit_distance.hpp"
#include "align/hit.hpp"
#include "align/limited_aligner.hpp"
#include "records/aligned.hpp"

namespace shrew {

/// An alignment of a whole read within the limits of `aln`, without its CIGAR.
struct AlnHit {
  /// `start` is where the read's first base lies.
  [[nodiscard]] static AlnHit of(const LimitedAligner::Result& result, const Candidate& candidate,
                                 int64_t start) {
    return {.diagonal = start + result.drift,
            .read = candidate.read,
            .contig = candidate.contig,
            .penalty = static_cast<uint16_t>(result.penalty),
            .drift = static_cast<int16_t>(result.drift),
            .differences = static_cast<uint8_t>(result.differences),
            .gap_bases = static_cast<uint8_t>(result.gap_bases),
            .strand = static_cast<Strand>(candidate.strand)};
  }

  /// By place, and the better first.
  bool operator<(const AlnHit& other) const {
    return std::tie(strand, diagonal, contig, penalty, gap_bases, drift, other.differences, other.rescued) <
           std::tie(other.strand, other.diagonal, other.contig, other.penalty, other.gap_bases, other.drift,
                    differences, rescued);
  }
  [[nodiscard]] int64_t first_diagonal() const { return diagonal - drift; }
  [[nodiscard]] int margin() const { return gap_bases; }

  int64_t diagonal;  ///< That of its last base.
  ReadId read;
  ContigId contig;
  uint16_t penalty;
  int16_t drift;  ///< Its deleted bases less its inserted ones.
  uint8_t differences;
  uint8_t gap_bases;
  Strand strand;
  bool rescued = false;  ///< It was found beside its mate, under looser limits.
};
static_assert(kMostEditBand * Scoring::kMostPenalty <= UINT16_MAX, "a hit holds any penalty");

/// How many places a read has.
struct HitCounts {
  uint32_t best = 0;  ///< X0.
  uint32_t next = 0;  ///< X1.
};

struct AlnPlacement {
  AlnHit hit;
  Role role;
  uint8_t mapq = 0;
  bool proper = false;
  bool paired = false;
  uint8_t mapq_alone = 0;        ///< SM.
  uint8_t least_mapq_alone = 0;  ///< AM: of the two reads of its pair.
  HitCounts counts{};
};

}  // namespace shrew
