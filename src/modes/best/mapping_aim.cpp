#include "modes/best/aim.hpp"
#include "place/mapq.hpp"
#include "place/tuning.hpp"

namespace shrew {
namespace {

bool has_competitor_from(const Pairing& pairing, int mate, int score) {
  const Hit* const next = pairing.best_competitor(mate, *pairing.chosen(mate));
  return next != nullptr && next->score >= score;
}

/// A read that shows no sign of a repeat vouches for its mate, unless the pair fits badly.
bool pair_is_sure(const Pairing& pairing) {
  if (!pairing.vouch_for_each_other()) return false;
  const Scoring& scoring = pairing.scoring();
  const int wanted_margin = kWantedMargin * scoring.mismatch_loss();
  if (pairing.proven_margin(0) + pairing.proven_margin(1) >= wanted_margin) return true;
  const auto stands_alone = [&](int mate) {
    return pairing.read(mate).repeats.overall() == Repeats::kNone &&
           !has_competitor_from(pairing, mate, pairing.chosen(mate)->score - 2 * wanted_margin);
  };
  const bool fits = 4 * (pairing.loss(0) + pairing.loss(1)) <
                    scoring.perfect(pairing.read(0).length + pairing.read(1).length);
  return fits && (stands_alone(0) || stands_alone(1));
}

bool read_is_sure(const Pairing& pairing, int mate) {
  // One more place that is as good changes nothing for a single read that has two already. But the
  // choice among them is only fair if all are known, or if it was drawn from all.
  const Hit& chosen = *pairing.chosen(mate);
  if (pairing.mates() == 1 && has_competitor_from(pairing, mate, chosen.score))
    return pairing.proven_margin(mate) >= (chosen.is_drawn ? 0 : 1);
  return pairing.proven_margin(mate) >= kWantedMargin * pairing.scoring().mismatch_loss();
}

/// The pruning search only helps where the first round has left segments or loci out.
int8_t search_edits(const SeedReport& read, int wanted) {
  wanted = std::min(wanted, read.segments - 1);
  const bool left_much_out = read.repeats.overall() != Repeats::kNone || read.proof.edits < read.seeds - 2;
  return static_cast<int8_t>(left_much_out && wanted > read.proof.edits ? wanted : -1);
}

class MappingAim : public Aim {
 public:
  [[nodiscard]] std::string_view name() const override { return "map"; }

  [[nodiscard]] SecondRound plan_second_round(const Standing& standing, int mate) const override {
    const Pairing& pairing = standing.pairing;
    const SeedReport& read = standing.reads[mate];
    const uint32_t length = pairing.read(mate).length;
    const Hit* const best = pairing.chosen(mate);
    SecondRound plan;
    plan.short_seeds = best == nullptr || std::max<int>(best->begin, length - best->end) >= kLeastOtherPart;
    if (best != nullptr && (pair_is_sure(pairing) || read_is_sure(pairing, mate))) {
      plan.set_explained(best->as_sequenced(length), length);
      return plan;
    }
    const int wanted = best != nullptr ? standing.edits_of(mate) + 1 : static_cast<int>(kMaxSegments);
    plan.search_edits =
        search_edits(read, std::min<int>(wanted, standing.options.search.edits.value_or(kUsualSearchEdits)));
    plan.beyond_proof = wanted >= read.segments;
    // Outside repeats, rare segments are sure to be found. As guesses they add nothing there, or to rare
    // seeds, unless those found nothing for the many alleles on ALT contigs.
    const bool is_unique = read.repeats.overall() == Repeats::kNone;
    const bool is_lost_in_alleles = best == nullptr && read.repeats.alt_copies() > kRareAltLoci / 2;
    if (!plan.beyond_proof || (!is_unique && (!read.has_rare_seeds || is_lost_in_alleles)))
      plan.rare_segments = standing.rare_segments(mate, wanted + 1);
    const int broken = std::max<int>(read.proof.broken, is_unique ? plan.rare_segments : 0);
    plan.short_seeds = plan.short_seeds || wanted > std::max<int>(plan.search_edits, broken - 1);
    if (!plan.short_seeds)
      plan.set_useless_loss(pairing.loss(mate) + kUselessMargin * pairing.scoring().mismatch_loss());
    return plan;
  }
};

/// The odds of an unseen hit were fitted to reads that have had a second round, so --fast needs a cap.
uint8_t most_fast_mapq(const Pairing& pairing, int mate, const Hit& hit) {
  // Of a chimeric read, the mate vouches for the part beside it, which need not be the primary.
  const bool has_partner = pairing.vouch_for_each_other() && hit.place() == pairing.chosen(mate)->place() &&
                           hit.begin == pairing.chosen(mate)->begin;
  double margin = margin_of_part(pairing, mate, hit);
  if (has_partner) margin += margin_of_part(pairing, 1 - mate, *pairing.chosen(1 - mate));
  const double mismatches = margin / pairing.scoring().mismatch_loss();
  if (mismatches >= kWantedMargin) return UINT8_MAX;
  const FastMapq& rule = has_partner ? kFastMapqInPair : kFastMapqAlone;
  return static_cast<uint8_t>(std::max(rule.least, rule.without_margin + kFastMapqPerMismatch * mismatches));
}

class FastAim final : public MappingAim {
 public:
  [[nodiscard]] std::string_view name() const override { return "fast"; }
  [[nodiscard]] bool uses_fm_indices() const override { return false; }

  [[nodiscard]] SecondRound plan_second_round(const Standing& standing, int mate) const override {
    const SecondRound plan = MappingAim::plan_second_round(standing, mate);
    return {.rare_segments = plan.rare_segments,
            .beyond_proof = plan.beyond_proof,
            .useless_loss = plan.useless_loss};
  }

  void review(const Standing& standing, const Reference& reference, ReadId first,
              std::vector<Placement>& placements) const override {
    const Placement* primary = nullptr;  // It comes before its read's other parts.
    for (Placement& placement : placements) {
      const Hit& hit = placement.hit;
      placement.mapq =
          std::min(placement.mapq, most_fast_mapq(standing.pairing, static_cast<int>(hit.read - first), hit));
      if (placement.role == Role::kPrimary) primary = &placement;
      // The cap that place/parts.cpp puts on a supplementary part must follow the primary down.
      if (placement.role == Role::kSupplementary && primary != nullptr && hit.score <= primary->hit.score &&
          !reference.is_alt(hit.contig) && !standing.options.place.report.uncapped_supplementary)
        placement.mapq = std::min(placement.mapq, primary->mapq);
    }
  }
};

}  // namespace

const Aim& fast_aim() {
  static const FastAim aim;
  return aim;
}

const Aim& mapping_aim() {
  static const MappingAim aim;
  return aim;
}

}  // namespace shrew
