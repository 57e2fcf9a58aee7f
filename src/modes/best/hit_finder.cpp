// Invariant: a read's Proof allows for every chain that was left out, and its bands are as wide as that Proof
// needs. See place/proof.hpp.

#include "modes/best/hit_finder.hpp"

namespace shrew {
namespace {

/// Returns how many of the sorted `loci` lie on no ALT contig. Both parts stay sorted.
size_t put_alts_last(std::span<Locus> loci, const Reference& reference) {
  if (reference.alt_contigs() == 0) return loci.size();
  const auto is_elsewhere = [&](const Locus& locus) { return !reference.is_on_alt(locus.position()); };
  return std::stable_partition(loci.begin(), loci.end(), is_elsewhere) - loci.begin();
}

void widen(std::span<Candidate> candidates, int band) {
  for (Candidate& candidate : candidates)
    if (kBands[candidate.band] >= kNarrowBand)
      candidate.band = std::max<uint32_t>(candidate.band, band_number(band));
}

}  // namespace

Verifier::Rules HitFinder::verifier_rules() const {
  const PlaceOptions& options = setup_.options.place;
  return {.scoring = options.scoring,
          .least_matches =
              static_cast<int>(std::min({kBwaSeed, options.shortest_seed(), setup_.seeder->shortest_seed()})),
          .least_score = options.least_score.value_or(options.scoring.perfect(kLeastMatches)),
          .widest_band = setup_.options.place.widest_band,
          .useless_loss = {}};
}

template <class Pick>
void HitFinder::align(Loci loci, Pick pick, const Verifier::Rules& rules, const Verifier::Sink& sink) {
  job_.stopwatch.start(Stage::kVerify);
  const Reference& reference = job_.index.reference();
  Verifier verifier(job_.engine, job_.index, job_.reads);
  std::vector<CandidatePicker> pickers(job_.engine.threads(), CandidatePicker(reference));
  loci->for_each_read([&](ThreadId thread, ReadId read, ByRead<ReadLocus>::Block& own) {
    const std::span<Locus> all = own.next(read);
    if (all.empty()) return;
    CandidatePicker& picker = pickers[thread];
    const size_t before_alts = put_alts_last(all, reference);
    for (const Candidate& candidate : pick(read, all.first(before_alts), picker))
      verifier.add(thread, candidate);
    for (const Candidate& candidate : picker.pick(read, job_.reads.hash(read), all.subspan(before_alts),
                                                  reports_[read].seeds, 2 * kNarrowBand, kAltRules))
      verifier.add(thread, candidate);
  });
  setup_.treatment.score(job_, verifier, rules, sink);
}

void HitFinder::first_round(const Verifier::Sink& sink) {
  const auto pick = [&](ReadId read, std::span<const Locus> loci, CandidatePicker& picker) {
    SeedReport& report = reports_[read];
    const std::span<Candidate> picked = picker.pick(read, job_.reads.hash(read), loci, report.seeds,
                                                    setup_.bound.band_for(report.proof), kSegmentRules);
    report.repeats.patchy |= picker.was_crowded();
    report.proof.leave_out(picker.most_votes_left_out());
    widen(picked, setup_.bound.band_for(report.proof));
    return picked;
  };
  align(setup_.seeder->find(job_, reports_), pick, verifier_rules(), sink);
}

bool HitFinder::rare_seeds(std::span<const SecondRound> plans, const Verifier::Sink& sink) {
  Loci loci = setup_.seeder->find_rare_seeds(job_, plans, reports_);
  if (!loci) return false;
  align_as_planned(std::move(loci), plans, sink);
  return true;
}

void HitFinder::second_round(std::span<const SecondRound> plans, const Verifier::Sink& sink) {
  const BestOptions& options = setup_.options;
  const SecondRoundOptions searching{
      .shortest_match = options.place.shortest_seed(),
      .text_switch = options.search.text_switch,
      .max_partials = options.search.max_partials.value_or(kDefaultMaxPartials),
      .most_partial_rows = setup_.aim.most_partial_rows(),
      .prunings = options.search.prunings,
      .effort = options.effort};
  align_as_planned(find_second_loci(job_, searching, plans, reports_), plans, sink);
}

void HitFinder::align_as_planned(Loci loci, std::span<const SecondRound> plans, const Verifier::Sink& sink) {
  const auto pick = [&](ReadId read, std::span<const Locus> own, CandidatePicker& picker) {
    const std::span<Candidate> picked =
        picker.pick(read, job_.reads.hash(read), own, reports_[read].seeds, 2 * kNarrowBand, kShortSeedRules);
    if (plans[read].rare_segments > 0) widen(picked, setup_.bound.band_for(reports_[read].proof));
    return picked;
  };
  Verifier::Rules rules = verifier_rules();
  rules.useless_loss = [&](ReadId read) { return plans[read].useless_loss; };
  align(std::move(loci), pick, rules, sink);
}

}  // namespace shrew
