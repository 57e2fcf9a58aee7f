// Chooses among the hits of `aln`, with MAPQ on the scale of `bwa samse` and `bwa sampe` (Li and Durbin
// 2009), which pipelines filter on.

#pragma once

#include <array>

#include "inserts/insert_size.hpp"
#include "modes/aln/aln_hit.hpp"
#include "place/chance.hpp"

namespace shrew {

/// What is known of one read.
struct AlnEvidence {
  uint32_t length = 0;
  uint32_t hash = 0;
  uint32_t most_differences = 0;
  HitCounts counts;
  std::vector<AlnHit> hits;  ///< Sorted by place.

  /// The best that was not rescued, if any.
  [[nodiscard]] const AlnHit* best() const;
  [[nodiscard]] uint8_t mapq_alone() const;
  /// Whether `hits` are all that were counted.
  [[nodiscard]] bool is_complete() const { return hits.size() >= uint64_t{counts.best} + counts.next; }
};

/// Where a pair has too many places to list, one read draws the place and the other follows. This is that
/// read: the one with fewer best hits.
[[nodiscard]] int leader_of(const AlnEvidence& first, const AlnEvidence& second);

struct AlnChoice {
  std::array<const AlnHit*, 2> hits{};
  std::array<uint8_t, 2> mapqs{};
  bool proper = false;
};

/// `reads` are one, or a pair. Without a `model`, each is placed on its own.
[[nodiscard]] AlnChoice choose_hits(std::span<const AlnEvidence> reads, const PairModel* model,
                                    const Chance& chance, uint32_t mismatch_penalty);

}  // namespace shrew
