// The filter's rule: no alignment beats the chosen hit, and it beats the unexamined ones by at least the
// margin that its MAPQ claims. Invariant: a pair is settled only if both of its reads are.

#include "filter/settling.hpp"

#include "modes/best/best_mode.hpp"
#include "place/mapq.hpp"

namespace shrew {
namespace {

/// The filter lowers a MAPQ to what it has proven, but hands the read on rather than go below this.
constexpr uint8_t kLeastLoweredMapq = 40;

bool is_settled(const Standing& standing, int mate) {
  const Pairing& pairing = standing.pairing;
  const Hit* const chosen = pairing.chosen(mate);
  const Evidence& read = pairing.read(mate);
  if (chosen == nullptr || pairing.proven_margin(mate) <= 0 ||
      pairing.proven_margin(mate) <
          standing.bound.allowance_for_ns(standing.reads[mate].proof, read.length) ||
      std::ranges::max(read.hits, {}, &Hit::score).score > chosen->score)
    return false;
  const uint8_t proven = proven_mapq(pairing, mate);
  return proven >= kLeastLoweredMapq || proven >= mapq_of(pairing, mate, *chosen);
}

/// A clipped end counts as the mismatches that would cost as much.
uint32_t edits_with_clips(const Aligned& aligned, const Scoring& scoring) {
  uint32_t edits = aligned.differences.edits;
  for (const uint32_t element : aligned.alignment.cigar)
    if (op_of(element) == kSoftClipOp)
      edits += 1 + divide_up(scoring.perfect(length_of(element)), scoring.mismatch_loss());
  return edits;
}

class SettlingAim final : public Aim {
 public:
  [[nodiscard]] std::string_view name() const override { return "filter"; }

  [[nodiscard]] SecondRound plan_second_round(const Standing& standing, int mate) const override {
    if (is_settled(standing, mate)) return {};
    const Pairing& pairing = standing.pairing;
    const ScoreBound& bound = standing.bound;
    const SeedReport& read = standing.reads[mate];
    const uint32_t length = pairing.read(mate).length;
    const int limit = static_cast<int>(standing.options.search.edit_limit(length));
    const bool has_hit = pairing.chosen(mate) != nullptr && standing.edits_of(mate) <= limit;
    if (!has_hit && read.proof.edits >= limit) return {};
    const int loss = has_hit ? pairing.loss(mate) : limit * pairing.scoring().mismatch_loss();
    const int margin = margin_for(pairing, kLeastLoweredMapq);
    const auto would_settle = [&](uint8_t broken) {
      const Proof proof{.edits = 0, .broken = broken};
      return bound.least_loss(proof, 0) - loss >= std::max(margin, bound.allowance_for_ns(proof, length));
    };
    uint8_t wanted = 1;
    while (wanted < read.seeds && !would_settle(wanted)) ++wanted;
    SecondRound plan;
    plan.rare_segments = standing.rare_segments(mate, wanted);
    plan.set_useless_loss(plan.rare_segments * bound.segment_loss());
    return plan;
  }

  void review(const Standing& standing, const Reference& reference, ReadId first,
              std::vector<Placement>& placements) const override {
    for (int mate = 0; mate < standing.pairing.mates(); ++mate)
      if (!is_settled(standing, mate)) return placements.clear();
    for (Placement& placement : placements)
      if (!reference.is_alt(placement.hit.contig))
        placement.mapq = std::min(placement.mapq, proven_mapq(standing.pairing, placement.hit.read - first));
  }

  /// Only what is proven has been placed. Whether that is within the edit limit shows only now.
  [[nodiscard]] bool accepts(const BestOptions& options, std::span<const ReadRecord> inputs,
                             std::span<const Aligned> parts) const override {
    return !parts.empty() && std::ranges::all_of(parts, [&](const Aligned& part) {
      return edits_with_clips(part, options.place.scoring) <=
             options.search.edit_limit(inputs[part.mate].letters.size());
    });
  }
};

}  // namespace

std::unique_ptr<Mode> make_settling_mode(BestOptions options) {
  static const SettlingAim aim;
  options.style.names_program = true;
  return std::make_unique<BestMode>(options, aim);
}

}  // namespace shrew
