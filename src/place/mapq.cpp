#include "place/mapq.hpp"

#include <cmath>

#include "place/tuning.hpp"

namespace shrew {
namespace {

/// What is known of the unexamined alignments of a hit's bases.
struct Unseen {
  double margin;  ///< What they score less than the hit.
  double twin;
};

Unseen unseen_beside(const Pairing& pairing, int mate, const Hit& hit) {
  const Evidence& read = pairing.read(mate);
  const auto [begin, end] = hit.as_sequenced(read.length);
  return {margin_of_part(pairing, mate, hit),
          kTwinOdds[static_cast<size_t>(read.repeats.within(begin, end, read.length))]};
}

double odds_of_seen(const Pairing& pairing, int mate, const Hit& hit, double phred_per_point) {
  const Evidence& read = pairing.read(mate);
  double odds = 0;
  for (const Hit& other : read.hits)
    if (&other != &hit && compete(hit, other, read.length))
      odds += pairing.odds(mate, other, hit, phred_per_point);
  return odds;
}

/// `matches_of(mate, hit)` gives the net matches that count.
template <class MatchesOf>
double odds_of_accident(const Pairing& pairing, int mate, const Hit& hit, bool paired, MatchesOf matches_of) {
  const Chance& chance = pairing.chance();
  const double matches = matches_of(mate, hit);
  if (paired && pairing.spans_fragment()) return chance.odds(matches, chance.genome_phred());
  // A clipped hit could have started at any of the bases that it leaves out.
  const double starts = phred_of(1.0 / (pairing.read(mate).length - hit.bases() + 1));
  const double alone = chance.odds(matches, chance.genome_phred() + starts);
  if (!paired) return alone;
  // Either it is an accident beside its mate, or both are.
  const Hit& other = *pairing.chosen(1 - mate);
  const double nearby = pairing.insert_phred() + starts;
  return chance.odds(matches, nearby) +
         alone * chance.odds(matches_of(1 - mate, other) - shared_bases(hit, other), nearby);
}

double odds_of_accident(const Pairing& pairing, int mate, const Hit& hit, bool paired) {
  const double match = pairing.scoring().match;
  const double plain = odds_of_accident(pairing, mate, hit, paired, [&](int which, const Hit& one) {
    return pairing.local_score(which, one) / match;
  });
  const Evidence& read = pairing.read(mate);
  if (read.worths.empty() && (!paired || pairing.read(1 - mate).worths.empty())) return plain;
  // Where no base is left unexplained, the competitors show how common a simple repeat is.
  const bool is_whole = hit.bases() == static_cast<int>(read.length) || (paired && pairing.spans_fragment());
  if (is_whole && read.worth_of(hit).telling_share >= kLeastTellingShareIfWhole) return plain;
  const double telling = odds_of_accident(pairing, mate, hit, paired, [&](int which, const Hit& one) {
    return pairing.telling_score(which, one) / match;
  });
  return std::max(plain, std::min(telling, kMostOddsOfRepeatAccident));
}

}  // namespace

uint8_t mapq_of(const Pairing& pairing, int mate, const Hit& hit) {
  const bool chosen = &hit == pairing.chosen(mate);
  const double phred_per_point = chosen ? pairing.phred_per_point() : pairing.phred_per_point(mate, hit);
  const double seen = odds_of_seen(pairing, mate, hit, phred_per_point);

  Unseen unseen = unseen_beside(pairing, mate, hit);
  const bool paired = chosen && pairing.proper();
  if (paired && pairing.vouch_for_each_other()) {
    const Unseen other = unseen_beside(pairing, 1 - mate, *pairing.chosen(1 - mate));
    unseen = {unseen.margin + other.margin, std::min(unseen.twin, other.twin)};
  }
  // The closer the competitors that were seen, the likelier one that was not.
  const double unseen_odds =
      odds_of(phred_per_point * unseen.margin) *
      (unseen.twin + (paired ? kUnseenPairsPerSeen : kUnseenPerSeen) * std::sqrt(seen));
  return mapq_against(seen + unseen_odds + odds_of_accident(pairing, mate, hit, paired));
}

double margin_of_part(const Pairing& pairing, int mate, const Hit& hit) {
  const Evidence& read = pairing.read(mate);
  // The segments of a clipped end say nothing of the rest, so a part has only its share of the bound.
  const double bound = static_cast<double>(read.unseen_loss) * hit.bases() / read.length;
  const int loss = pairing.scoring().perfect(hit.bases()) - hit.aligned_score(pairing.scoring(), read.length);
  return bound - loss;
}

uint8_t proven_mapq(const Pairing& pairing, int mate) {
  return mapq_against(odds_of(pairing.phred_per_point() * pairing.proven_margin(mate)));
}

int margin_for(const Pairing& pairing, uint8_t mapq) {
  return static_cast<int>(mapq / pairing.phred_per_point()) + 1;
}

}  // namespace shrew
