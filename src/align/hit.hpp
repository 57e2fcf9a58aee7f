#pragma once

#include <vector>

#include "align/scoring.hpp"
#include "core/hash.hpp"
#include "index/reference.hpp"

namespace shrew {

/// The bands in which a candidate can be aligned. A band of b finds gaps that add up to b bases.
inline constexpr std::array<int, 9> kBands = {3, 8, 16, 32, 64, 100, 250, 500, 1000};
/// Every candidate that a proof rests on gets at least this band, if gaps could improve it.
inline constexpr int kNarrowBand = 16;
/// A read's best candidates get this one, unless the user asks for another. No proof needs a wider one.
inline constexpr int kWideBand = 100;
inline constexpr int kWidestBand = kBands.back();

/// The number in kBands of the narrowest band that holds `gap`, or of the widest.
[[nodiscard]] inline uint32_t band_number(int gap) {
  return std::ranges::lower_bound(kBands, std::min(gap, kWidestBand)) - kBands.begin();
}

/// A scored alignment, without its CIGAR.
struct Hit {
  int64_t diagonal;  ///< That of its last aligned base.
  ReadId read;
  ContigId contig;
  int32_t score;   ///< Clip penalties included.
  uint16_t begin;  ///< The aligned bases of the read, counted along `strand`.
  uint16_t end;
  Strand strand : 1;
  uint16_t band : 13;             ///< It lies within twice this of its diagonal. 0 if it has no gap.
  bool rescue_tried : 1 = false;  ///< Its mate has been looked for beside it.
  bool is_drawn : 1 = false;      ///< See Locus::kDrawn.
  int16_t drift = 0;              ///< Its deleted bases less its inserted ones.
  uint16_t end_cost = 0;  ///< What it gave up to reach the read's ends, if it scores too little to report.
  /// What it would score more if doubtful bases counted only as far as they can be trusted, in kGainUnits.
  int16_t quality_gain = 0;

  static constexpr int kGainUnits = 8;  ///< To a point.

  /// By place, and the better first.
  bool operator<(const Hit& other) const {
    return place() != other.place() ? place() < other.place() : precedes_in_place(other);
  }
  /// Orders by strand and diagonal.
  [[nodiscard]] int64_t place() const { return (int64_t{strand} << 48) + diagonal; }
  [[nodiscard]] uint64_t rough_key() const { return place() + (int64_t{1} << 47); }
  [[nodiscard]] bool precedes_in_place(const Hit& other) const;

  /// How far the text that it is traced in reaches beyond its read at each end.
  [[nodiscard]] int margin() const { return 2 * band; }
  [[nodiscard]] int bases() const { return end - begin; }
  [[nodiscard]] int64_t first_diagonal() const { return diagonal - drift; }
  [[nodiscard]] int64_t text_begin() const { return first_diagonal() + begin; }
  [[nodiscard]] int64_t text_end() const { return diagonal + end; }
  /// Its bases, counted along the read as it was sequenced.
  [[nodiscard]] std::pair<int, int> as_sequenced(uint32_t read_length) const {
    const int length = static_cast<int>(read_length);
    return strand == kForwardStrand ? std::pair<int, int>(begin, end)
                                    : std::pair(length - end, length - begin);
  }

  /// The score that AS reports, which leaves out the clip penalties.
  [[nodiscard]] int aligned_score(const Scoring& scoring, uint32_t read_length) const {
    return score + (begin > 0 ? scoring.left_clip(strand) : 0) +
           (end < read_length ? scoring.right_clip(strand) : 0);
  }
  /// The score before its ends were extended, to which the least score applies.
  [[nodiscard]] int local_score(const Scoring& scoring, uint32_t read_length) const {
    return aligned_score(scoring, read_length) + end_cost;
  }
};
static_assert(sizeof(Hit) == 32);

/// Whether two stretches of a read are mostly the same bases.
[[nodiscard]] inline bool mostly_overlap(std::pair<int, int> one, std::pair<int, int> other) {
  const int shared = std::min(one.second, other.second) - std::max(one.first, other.first);
  return 2 * shared >= std::min(one.second - one.first, other.second - other.first);
}

/// Whether two hits explain mostly the same bases of a read, so that at most one of them is right.
[[nodiscard]] inline bool compete(const Hit& one, const Hit& other, uint32_t read_length) {
  return mostly_overlap(one.as_sequenced(read_length), other.as_sequenced(read_length));
}

/// Orders equal choices at random, but the same in every run. It takes the hits of any mode.
template <class AnyHit>
[[nodiscard]] uint64_t lot_of(const AnyHit& hit, uint32_t hash) {
  return scramble(scramble(hash) ^ (static_cast<uint64_t>(hit.diagonal) << 1 | hit.strand));
}

/// Of equally good hits, the least of these is chosen. If a fair draw has found any, one of those wins, since
/// the other searches find some copies of a repeat more readily than others.
[[nodiscard]] inline uint64_t ticket_of(bool is_drawn, uint64_t lot) {
  return uint64_t{!is_drawn} << 63 | lot >> 1;
}

/// Copies sorted `hits` to `distinct`, leaving out those that are a poorer view of another's alignment.
void keep_distinct(std::span<const Hit> hits, uint32_t read_length, const Scoring& scoring,
                   std::vector<Hit>& distinct);

}  // namespace shrew
