// The filter's rule: no alignment beats the chosen hit, and it beats the unexamined ones by at least the
// margin that its MAPQ claims. Invariant: a pair is settled only if both of its reads are.

#include "filter/settling.hpp"

#include "modes/best/best_mode.hpp"
#include "place/mapq.hpp"

namespace shrew {
namespace {

/// The filter lowers a MAPQ to what it has proven, but hands the read on rather than go below this.
constexpr uint8_t kLeastLoweredMapq = 40;
/// The pruning search proves nothing unless all its matches are located, so it gets more than in `map`.
constexpr uint64_t kMostProvingRows = 2048;

/// Whether `proof` shows that no unexamined alignment beats a hit with `loss`, and that those which cover no
/// N of the reference fall short of it by `margin`.
bool proves(const Standing& standing, int mate, Proof proof, int loss, int margin) {
  const uint32_t ns = standing.ns[mate];
  return standing.bound.least_loss_by_both(proof, ns) >= loss + margin &&
         standing.bound.least_loss_over_ns(proof, ns, standing.pairing.read(mate).length) >= loss;
}

bool is_settled(const Standing& standing, int mate) {
  const Pairing& pairing = standing.pairing;
  const Hit* const chosen = pairing.chosen(mate);
  if (chosen == nullptr || !proves(standing, mate, standing.reads[mate].proof, pairing.loss(mate), 1) ||
      std::ranges::max(pairing.read(mate).hits, {}, &Hit::score).score > chosen->score)
    return false;
  const uint8_t proven = proven_mapq(pairing, mate);
  return proven >= kLeastLoweredMapq || proven >= mapq_of(pairing, mate, *chosen);
}

/// The fewest edits with which the pruning search would prove `margin`, or else the most that it can have.
/// None unless that proves more than is known.
int8_t edits_to_search(const Standing& standing, int mate, int loss, int margin) {
  // With more, its segments would be shorter than the match that the verifier asks of a locus.
  const int most = std::min(standing.reads[mate].segments - 1, kNarrowBand);
  int edits = 0;
  while (edits < most && !proves(standing, mate, Proof::of_edits(edits), loss, margin)) ++edits;
  const bool proves_more = standing.bound.least_loss_by_both(Proof::of_edits(edits), standing.ns[mate]) >
                           standing.pairing.read(mate).unseen_loss;
  return static_cast<int8_t>(proves_more ? edits : -1);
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

  [[nodiscard]] int unseen_loss(const ScoreBound& bound, Proof proof, uint32_t ns_in_read) const override {
    return bound.least_loss_by_both(proof, ns_in_read);
  }
  [[nodiscard]] uint64_t most_partial_rows() const override { return kMostProvingRows; }

  [[nodiscard]] SecondRound plan_second_round(const Standing& standing, int mate) const override {
    if (is_settled(standing, mate)) return {};
    const Pairing& pairing = standing.pairing;
    const SeedReport& read = standing.reads[mate];
    const int limit = static_cast<int>(standing.options.search.edit_limit(pairing.read(mate).length));
    const bool has_hit = pairing.chosen(mate) != nullptr && standing.edits_of(mate) <= limit;
    if (!has_hit && read.proof.edits >= limit) return {};
    const int loss = has_hit ? pairing.loss(mate) : limit * pairing.scoring().mismatch_loss();
    const int margin = margin_for(pairing, kLeastLoweredMapq);
    uint8_t wanted = 1;
    while (wanted < read.segments && !proves(standing, mate, {.broken = wanted}, loss, margin)) ++wanted;
    SecondRound plan;
    plan.rare_segments = standing.rare_segments(mate, wanted);
    plan.search_edits = edits_to_search(standing, mate, loss, margin);

    // A hit may be dropped only if the best proof that can come of this would not cover it.
    Proof hoped = read.proof;
    hoped.strengthen(Proof::of_segments(plan.rare_segments, plan.rare_segments));
    hoped.strengthen(Proof::of_edits(plan.search_edits));
    plan.set_useless_loss(unseen_loss(standing.bound, hoped, standing.ns[mate]));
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
