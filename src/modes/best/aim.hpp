#pragma once

#include "modes/best/best_options.hpp"
#include "place/pairing.hpp"
#include "place/placement.hpp"
#include "seed/seeder.hpp"

namespace shrew {

/// How a read or a pair stands after a round of searching.
struct Standing {
  std::span<const SeedReport> reads;
  const Pairing& pairing;  ///< It has weighed their hits.
  const ScoreBound& bound;
  const BestOptions& options;
  std::array<uint32_t, 2> ns;  ///< In each read.

  /// The edits of the chosen hit, as far as its score tells.
  [[nodiscard]] int edits_of(int mate) const {
    return pairing.loss(mate) / pairing.scoring().mismatch_loss();
  }
  /// How many of the `wanted` rare segments are worth looking for. None unless they would prove more.
  [[nodiscard]] uint8_t rare_segments(int mate, int wanted) const {
    const SeedReport& read = reads[mate];
    wanted = std::min<int>(wanted, read.segments);
    return wanted > read.proof.broken ? wanted : 0;
  }
};

/// What the search is for. It decides which reads get a second round, and which placements are reported.
class Aim {
 public:
  virtual ~Aim() = default;

  /// For checkpoints.
  [[nodiscard]] virtual std::string_view name() const = 0;
  /// What the hits are weighed against. The odds of an unseen hit in `map` were fitted to this bound.
  [[nodiscard]] virtual int unseen_loss(const ScoreBound& bound, Proof proof, uint32_t ns_in_read) const {
    return bound.least_loss(proof, ns_in_read);
  }
  /// The positions that the pruning search may locate for one read.
  [[nodiscard]] virtual uint64_t most_partial_rows() const { return kMostPartialRows; }
  /// If not, the second round is only what the seeder can do of a plan.
  [[nodiscard]] virtual bool uses_fm_indices() const { return true; }
  /// For a read that is long enough to map.
  [[nodiscard]] virtual SecondRound plan_second_round(const Standing& standing, int mate) const = 0;
  /// May change the `placements` of a read or pair whose first read is `first`, or drop them all.
  virtual void review(const Standing& /*standing*/, const Reference& /*reference*/, ReadId /*first*/,
                      std::vector<Placement>& /*placements*/) const {}
  /// The last word, once CIGARs are known: see Tracer::accepts.
  [[nodiscard]] virtual bool accepts(const BestOptions& /*options*/, std::span<const ReadRecord> /*inputs*/,
                                     std::span<const Aligned> /*parts*/) const {
    return true;
  }
};

/// The aim of `shrew map`: every read gets its likeliest place. Frequent segments call for the pruning search
/// and for rare segments, and broken ones for short seeds. A read gets neither once nothing unseen could
/// change its place or its MAPQ much.
[[nodiscard]] const Aim& mapping_aim();
/// That of `--fast`: the same, as far as the seeder and rescue can get.
[[nodiscard]] const Aim& fast_aim();

}  // namespace shrew
