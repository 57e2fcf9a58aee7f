#pragma once

#include <limits>
#include <tuple>

#include "align/candidates.hpp"
#include "align/edit_distance.hpp"
#include "align/hit.hpp"
#include "align/limited_aligner.hpp"
#include "records/aligned.hpp"

namespace shrew {

/// An alignment of a whole read within the limits of `aln`, or one beside its mate, without its CIGAR.
struct AlnHit {
  /// `start` is where the read's first base lies.
  [[nodiscard]] static AlnHit of(const LimitedAligner::Result& result, const Candidate& candidate,
                                 int64_t start) {
    return {.diagonal = start + result.drift,
            .read = candidate.read,
            .contig = candidate.contig,
            .penalty = static_cast<uint16_t>(result.penalty),
            .drift = static_cast<int8_t>(result.drift),
            .differences = static_cast<uint8_t>(result.differences),
            .gap_bases = static_cast<uint8_t>(result.gap_bases),
            .strand = static_cast<Strand>(candidate.strand)};
  }

  /// By place, and the better first.
  bool operator<(const AlnHit& other) const {
    return std::tie(strand, diagonal, contig, penalty, gap_bases, drift, other.differences, other.rescued,
                    part_begin, part_end, is_drawn) <
           std::tie(other.strand, other.diagonal, other.contig, other.penalty, other.gap_bases, other.drift,
                    differences, rescued, other.part_begin, other.part_end, other.is_drawn);
  }
  [[nodiscard]] int64_t first_diagonal() const { return diagonal - drift; }
  [[nodiscard]] int margin() const { return gap_bases; }
  [[nodiscard]] bool is_local() const { return part_end > 0; }

  int64_t diagonal;  ///< That of its last base.
  ReadId read;
  ContigId contig;
  float lot = std::numeric_limits<float>::infinity();  ///< Of equally good hits, the least is chosen.
  uint16_t penalty;
  uint16_t part_begin = 0;  ///< The aligned bases of a local alignment, counted along `strand`.
  uint16_t part_end = 0;
  int8_t drift;  ///< Its deleted bases less its inserted ones.
  uint8_t differences;
  uint8_t gap_bases;  ///< In a local alignment, how far its gaps may take it from its diagonal.
  Strand strand;
  bool rescued = false;   ///< It was found beside its mate, under looser limits.
  bool is_drawn = false;  ///< It stands for places that were not located, too.
};
static_assert(kMostEditBand * Scoring::kMostPenalty <= UINT16_MAX, "a hit holds any penalty");

/// How many places a read has.
struct HitCounts {
  uint32_t best = 0;  ///< X0.
  uint32_t next = 0;  ///< X1.

  /// A read in a repeat may be found beside its mate at one of the places that it has anyway.
  [[nodiscard]] bool owes_to_rescue(const AlnHit& hit) const { return hit.rescued && best <= 1; }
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
