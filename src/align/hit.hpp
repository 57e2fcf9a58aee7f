#pragma once

#include <tuple>
#include <vector>

#include "align/scoring.hpp"
#include "core/hash.hpp"
#include "index/reference.hpp"

namespace shrew {

/// Gaps up to this long are looked for at every candidate.
inline constexpr int kNarrowBand = 16;
/// Gaps up to this long are looked for at a read's best candidates.
inline constexpr int kWideBand = 100;

/// A scored alignment, without its CIGAR.
struct Hit {
  int64_t diagonal;  ///< That of its last aligned base.
  ReadId read;
  ContigId contig;
  int32_t score;   ///< Clip penalties included.
  uint16_t begin;  ///< The aligned bases of the read, counted along `strand`.
  uint16_t end;
  Strand strand;
  uint8_t band;       ///< It lies within twice this of its diagonal. 0 if it has no gap.
  bool rescue_tried;  ///< Its mate has been looked for beside it.

  /// By place, and the better first.
  bool operator<(const Hit& other) const {
    return std::tie(strand, diagonal, contig, other.score, band, begin, other.end, other.rescue_tried) <
           std::tie(other.strand, other.diagonal, other.contig, score, other.band, other.begin, end,
                    rescue_tried);
  }

  /// The score that AS reports, which leaves out the clip penalties.
  [[nodiscard]] int aligned_score(const Scoring& scoring, uint32_t read_length) const {
    return score + (begin > 0 ? scoring.left_clip(strand) : 0) +
           (end < read_length ? scoring.right_clip(strand) : 0);
  }
};

/// Whether two hits explain mostly the same bases of a read, so that at most one of them is right.
[[nodiscard]] inline bool compete(const Hit& one, const Hit& other, uint32_t read_length) {
  const bool turned = one.strand != other.strand;
  const int begin = turned ? static_cast<int>(read_length) - other.end : other.begin;
  const int end = turned ? static_cast<int>(read_length) - other.begin : other.end;
  const int shared = std::min<int>(one.end, end) - std::max<int>(one.begin, begin);
  return 2 * shared >= std::min(one.end - one.begin, end - begin);
}

/// Orders equal choices at random, but the same in every run.
[[nodiscard]] inline uint64_t lot_of(const Hit& hit, uint32_t hash) {
  return scramble(scramble(hash) ^ (static_cast<uint64_t>(hit.diagonal) << 1 | hit.strand));
}

/// Whether `hit` beats `other`, which may be none. `hash` is the read's.
[[nodiscard]] inline bool is_better(const Hit& hit, const Hit* other, uint32_t hash) {
  return other == nullptr || hit.score > other->score ||
         (hit.score == other->score && lot_of(hit, hash) < lot_of(*other, hash));
}

/// Copies sorted `hits` to `distinct`, leaving out those that are a poorer view of another's alignment.
void keep_distinct(std::span<const Hit> hits, uint32_t read_length, std::vector<Hit>& distinct);

}  // namespace shrew
