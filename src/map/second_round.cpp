#include "map/second_round.hpp"

#include "map/mapq.hpp"

namespace shrew {
namespace {

/// Beyond this, the pruning search in a repeat runs into its limit on branches before it finds much.
constexpr int kUsualSearchEdits = 3;
/// The proof should reach this many mismatches beyond the best hit.
constexpr int kWantedMargin = 2;
/// A hit that has this many mismatches more than the chosen one changes nothing, even with a better mate.
constexpr int kUselessMargin = 6;
/// A clipped end of this many bases may belong elsewhere.
constexpr int kLeastOtherPart = 25;
/// The filter lowers a MAPQ to what it has proven, but hands the read on rather than go below this.
constexpr uint8_t kLeastLoweredMapq = 40;

class RoundPlanner {
 public:
  RoundPlanner(std::span<const FirstRound> reads, const Pairing& pairing, const ScoreBound& bound,
               const MapOptions& options)
      : reads_(reads), pairing_(pairing), bound_(bound), options_(options), scoring_(options.scoring) {}

  [[nodiscard]] SecondRound to_map(int mate) const {
    const Hit* const best = pairing_.chosen(mate);
    SecondRound plan;
    plan.short_seeds = best == nullptr ||
                       std::max<int>(best->begin, pairing_.read(mate).length - best->end) >= kLeastOtherPart;
    if (best != nullptr && (pair_is_sure() || read_is_sure(mate))) {
      plan.set_explained(best->as_sequenced(pairing_.read(mate).length), pairing_.read(mate).length);
      return plan;
    }
    const int wanted = best != nullptr ? edits_of(mate) + 1 : static_cast<int>(kMaxSegments);
    plan.search_edits = search_edits(mate, std::min<int>(wanted, options_.edits.value_or(kUsualSearchEdits)));
    plan.rare_segments = rare_segments(mate, wanted + 1);
    plan.beyond_proof = wanted >= static_cast<int>(reads_[mate].segments);
    plan.short_seeds =
        plan.short_seeds || wanted > std::max<int>(plan.search_edits, reads_[mate].proof.broken - 1);
    if (!plan.short_seeds)
      plan.useless_loss = clamp_loss(pairing_.loss(mate) + kUselessMargin * scoring_.mismatch_loss());
    return plan;
  }

  [[nodiscard]] SecondRound to_filter(int mate) const {
    if (is_settled(pairing_, mate, reads_[mate].proof, bound_)) return {};
    const int limit = static_cast<int>(edit_limit(options_, pairing_.read(mate).length));
    const bool has_hit = pairing_.chosen(mate) != nullptr && edits_of(mate) <= limit;
    if (!has_hit && reads_[mate].proof.edits >= limit) return {};
    const int loss = has_hit ? pairing_.loss(mate) : limit * scoring_.mismatch_loss();
    const int margin = margin_for(pairing_, kLeastLoweredMapq);
    const auto would_settle = [&](uint8_t broken) {
      const Proof proof{0, broken};
      return bound_.least_loss(proof, 0) - loss >=
             std::max(margin, bound_.allowance_for_ns(proof, pairing_.read(mate).length));
    };
    uint8_t wanted = 1;
    while (wanted < reads_[mate].segments && !would_settle(wanted)) ++wanted;
    SecondRound plan;
    plan.rare_segments = rare_segments(mate, wanted);
    plan.useless_loss = clamp_loss(plan.rare_segments * bound_.segment_loss());
    return plan;
  }

 private:
  [[nodiscard]] bool has_competitor_from(int mate, int score) const {
    const Hit* const next = pairing_.best_competitor(mate, *pairing_.chosen(mate));
    return next != nullptr && next->score >= score;
  }

  /// A read that shows no sign of a repeat vouches for its mate, unless the pair fits badly.
  [[nodiscard]] bool pair_is_sure() const {
    if (!pairing_.vouch_for_each_other()) return false;
    const int wanted_margin = kWantedMargin * scoring_.mismatch_loss();
    if (pairing_.proven_margin(0) + pairing_.proven_margin(1) >= wanted_margin) return true;
    const auto stands_alone = [&](int mate) {
      return pairing_.read(mate).repeats.overall() == Repeats::kNone &&
             !has_competitor_from(mate, pairing_.chosen(mate)->score - 2 * wanted_margin);
    };
    const bool fits = 4 * (pairing_.loss(0) + pairing_.loss(1)) <
                      scoring_.perfect(pairing_.read(0).length + pairing_.read(1).length);
    return fits && (stands_alone(0) || stands_alone(1));
  }

  [[nodiscard]] bool read_is_sure(int mate) const {
    // One more place that is as good changes nothing for a single read that has two already.
    const bool tied = reads_.size() == 1 && has_competitor_from(mate, pairing_.chosen(mate)->score);
    return pairing_.proven_margin(mate) >= (tied ? 0 : kWantedMargin * scoring_.mismatch_loss());
  }

  /// The pruning search only helps where the first round has left segments or loci out.
  [[nodiscard]] int8_t search_edits(int mate, int wanted) const {
    const int segments = static_cast<int>(reads_[mate].segments);
    const int8_t proven = reads_[mate].proof.edits;
    wanted = std::min(wanted, segments - 1);
    const bool left_much_out =
        pairing_.read(mate).repeats.overall() != Repeats::kNone || proven < segments - 2;
    return static_cast<int8_t>(left_much_out && wanted > proven ? wanted : -1);
  }

  [[nodiscard]] uint8_t rare_segments(int mate, int wanted) const {
    const FirstRound& read = reads_[mate];
    const bool left_out = read.proof.broken < read.segments;
    wanted = std::min<int>(wanted, static_cast<int>(read.segments));
    return left_out && wanted > read.proof.broken ? wanted : 0;
  }

  [[nodiscard]] static uint8_t clamp_loss(int loss) { return loss <= UINT8_MAX ? loss : 0; }

  /// The edits of the chosen hit, as far as its score tells.
  [[nodiscard]] int edits_of(int mate) const { return pairing_.loss(mate) / scoring_.mismatch_loss(); }

  const std::span<const FirstRound> reads_;
  const Pairing& pairing_;
  const ScoreBound& bound_;
  const MapOptions& options_;
  const Scoring& scoring_;
};

}  // namespace

std::array<SecondRound, 2> plan_second_round(std::span<const FirstRound> reads, const Pairing& pairing,
                                             const ScoreBound& bound, const MapOptions& options) {
  const RoundPlanner planner(reads, pairing, bound, options);
  std::array<SecondRound, 2> plans{};
  for (int mate = 0; mate < static_cast<int>(reads.size()); ++mate)
    if (reads[mate].segments > 0)
      plans[mate] = options.filter ? planner.to_filter(mate) : planner.to_map(mate);
  return plans;
}

bool is_settled(const Pairing& pairing, int mate, Proof proof, const ScoreBound& bound) {
  const Hit* const chosen = pairing.chosen(mate);
  const Evidence& read = pairing.read(mate);
  if (chosen == nullptr || pairing.proven_margin(mate) <= 0 ||
      pairing.proven_margin(mate) < bound.allowance_for_ns(proof, read.length) ||
      std::ranges::max(read.hits, {}, &Hit::score).score > chosen->score)
    return false;
  const uint8_t proven = proven_mapq(pairing, mate);
  return proven >= kLeastLoweredMapq || proven >= mapq_of(pairing, mate, *chosen);
}

}  // namespace shrew
