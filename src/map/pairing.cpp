#include "map/pairing.hpp"

#include <algorithm>
#include <cmath>

#include "map/phred.hpp"

namespace shrew {
namespace {

/// The chance that a pair is improper, times the chance of any one place in a genome for the other read.
constexpr double kUnpairedPhred = 85;
/// Rescue is skipped where it could not come within this of the best choice.
constexpr double kRescueMarginPhred = 45;
constexpr size_t kMostRescuers = 10;
constexpr size_t kMostSupplementary = 8;
constexpr size_t kMostAlternatives = 5;
/// About the longest match that chance gives in a large genome.
constexpr int kChanceMatches = 19;
/// How much less likely such a match is beside the mate. Reads and their surroundings are alike, so not by
/// much.
constexpr double kChanceBesideMate = 1e-4;
/// The odds of an unseen competitor just beyond the proof, by Repeats, when no competitor has been seen.
constexpr std::array<double, 3> kTwinOdds = {1e-6, 5e-4, 0.02};
/// What those odds rise by with the root of the odds of the competitors that have been. A pair is harder to
/// miss.
constexpr double kUnseenPerSeen = 0.15;
constexpr double kUnseenPairsPerSeen = 0.05;

}  // namespace

void Pairing::weigh(std::span<const Evidence> reads, const InsertModel& model) {
  mate_count_ = reads.size();
  proper_ = false;
  for (size_t mate = 0; mate < mate_count_; ++mate) {
    mates_[mate].read = &reads[mate];
    find_best(mates_[mate]);
  }
  set_phred_per_point();
  for (Mate& mate : std::span(mates_).first(mate_count_)) set_weights(mate);
  best_cost_ = kUnpairedPhred;
  if (mate_count_ == 2) pair_up(model);
}

void Pairing::find_best(Mate& mate) const {
  // By default 30 matches, as in BWA-MEM, but a read too short for that may still have one mismatch.
  const int perfect = scoring_.perfect(mate.read->length);
  mate.least_score = least_score_.value_or(
      std::clamp(perfect - scoring_.mismatch_loss(), scoring_.perfect(20), scoring_.perfect(30)));
  mate.best = mate.primary = nullptr;
  for (const Hit& hit : mate.read->hits) {
    if (is_better(hit, mate.best, mate.read->hash)) mate.best = &hit;
    if (is_good_enough(mate, hit) && is_better(hit, mate.primary, mate.read->hash)) mate.primary = &hit;
  }
}

void Pairing::set_phred_per_point() {
  double errors = 0;
  double bases = 0;
  for (const Mate& mate : std::span(mates_).first(mate_count_)) {
    if (mate.best == nullptr) continue;
    const uint32_t aligned = mate.best->end - mate.best->begin;
    bases += aligned;
    errors += static_cast<double>(scoring_.perfect(aligned) -
                                  mate.best->aligned_score(scoring_, mate.read->length)) /
              scoring_.mismatch_loss();
  }
  phred_per_point_ = phred_per_mismatch(errors, bases) / scoring_.mismatch_loss();
}

void Pairing::set_weights(Mate& mate) const {
  mate.weights.clear();
  mate.total = 0;
  if (mate.best == nullptr) return;
  for (const Hit& hit : mate.read->hits) {
    mate.weights.push_back({odds_of(phred_per_point_ * (mate.best->score - hit.score)), 0});
    mate.total += mate.weights.back().own;
  }
}

void Pairing::pair_up(const InsertModel& model) {
  auto& [first, second] = mates_;
  if (first.best == nullptr || second.best == nullptr) return;
  const std::span<const Hit> partners = second.read->hits;
  uint64_t best_lot = 0;
  for (size_t i = 0; i < first.read->hits.size(); ++i) {
    const Hit& hit = first.read->hits[i];
    const FivePrimeEnd end(hit, first.read->length);
    const InsertModel::MateRange range = model.range_beside(end, 0, second.read->length);
    auto partner =
        std::ranges::lower_bound(partners, std::pair(range.strand, range.first_diagonal), {},
                                 [](const Hit& other) { return std::pair(other.strand, other.diagonal); });
    for (; partner != partners.end() && partner->strand == range.strand &&
           partner->diagonal <= range.last_diagonal;
         ++partner) {
      if (partner->contig != hit.contig) continue;
      const double penalty =
          model.penalty(std::abs(FivePrimeEnd(*partner, second.read->length).position - end.position));
      Weight& partner_weight = second.weights[partner - partners.begin()];
      first.weights[i].paired += partner_weight.own * odds_of(penalty);
      partner_weight.paired += first.weights[i].own * odds_of(penalty);

      const double cost =
          phred_per_point_ * (first.best->score - hit.score + second.best->score - partner->score) + penalty;
      const uint64_t lot = lot_of(hit, first.read->hash) ^ lot_of(*partner, ~first.read->hash);
      if (cost > best_cost_ || (cost == best_cost_ && lot > best_lot) || !is_good_enough(hit, *partner))
        continue;
      best_cost_ = cost;
      best_lot = lot;
      first.primary = &hit;
      second.primary = &*partner;
      proper_ = true;
    }
  }
}

bool Pairing::is_good_enough(const Hit& first, const Hit& second) const {
  // By default, one good read makes any mate that is better than chance worth reporting.
  const auto will_do = [&](const Mate& mate, const Hit& hit) {
    return hit.aligned_score(scoring_, mate.read->length) >=
           least_score_.value_or(scoring_.perfect(kChanceMatches));
  };
  return (is_good_enough(mates_[0], first) && will_do(mates_[1], second)) ||
         (is_good_enough(mates_[1], second) && will_do(mates_[0], first));
}

int Pairing::loss(int mate) const {
  return scoring_.perfect(mates_[mate].read->length) - primary(mate)->score;
}

uint8_t Pairing::proven_mapq(int mate) const {
  return mapq_against(odds_of(phred_per_point_ * proven_margin(mate)));
}

double Pairing::odds_with_mate(int mate, const Hit& hit) const {
  const Weight weight = mates_[mate].weights[&hit - mates_[mate].read->hits.data()];
  if (mate_count_ == 1 || mates_[1 - mate].best == nullptr) return weight.own;
  return weight.own * (weight.paired + odds_of(kUnpairedPhred) * mates_[1 - mate].total);
}

uint8_t Pairing::mapq_of(int mate, const Hit& hit) const {
  const Mate& own = mates_[mate];
  const double odds = odds_with_mate(mate, hit);
  double seen = 0;
  for (const Hit& other : own.read->hits)
    if (&other != &hit && compete(hit, other, own.read->length)) seen += odds_with_mate(mate, other) / odds;

  // Rescue has looked beside the hits of both reads, so what could beat a proper pair is a pair of unseen
  // hits.
  Doubt doubt = doubt_of(own, hit);
  const bool paired = proper_ && &hit == own.primary;
  if (paired) {
    const Doubt other = doubt_of(mates_[1 - mate], *mates_[1 - mate].primary);
    doubt = {doubt.proven_margin + other.proven_margin, std::min(doubt.twin, other.twin),
             doubt.chance * std::max(other.chance, kChanceBesideMate)};
  }
  // The closer the competitors that were seen, the likelier one that was not.
  const double unseen = odds_of(phred_per_point_ * doubt.proven_margin) *
                        (doubt.twin + (paired ? kUnseenPairsPerSeen : kUnseenPerSeen) * std::sqrt(seen));
  return mapq_against(seen + unseen + doubt.chance);
}

Pairing::Doubt Pairing::doubt_of(const Mate& mate, const Hit& hit) const {
  const Evidence& read = *mate.read;
  const int loss = scoring_.perfect(read.length) - hit.score;
  const int above_chance = hit.aligned_score(scoring_, read.length) - scoring_.perfect(kChanceMatches);
  const double twin = kTwinOdds[static_cast<size_t>(read.repeats)];
  // A match is a factor of four, but half of that is lost to the many ways of matching.
  return {read.unseen_loss - loss, twin, odds_of(3.0 * above_chance / scoring_.match)};
}

const Hit* Pairing::best_competitor(const Mate& mate, const Hit& hit) const {
  const Hit* best = nullptr;
  for (const Hit& other : mate.read->hits)
    if (&other != &hit && compete(hit, other, mate.read->length) &&
        (best == nullptr || other.score > best->score))
      best = &other;
  return best;
}

std::optional<int> Pairing::next_best_score(int mate) const {
  const Hit* const next = best_competitor(mates_[mate], *primary(mate));
  return next != nullptr ? std::optional(next->score) : std::nullopt;
}

void Pairing::add_placements(int mate, std::vector<Placement>& placements) const {
  const Mate& own = mates_[mate];
  if (own.primary == nullptr) return;
  const Evidence& read = *own.read;
  const size_t first = placements.size();
  const auto place = [&](const Hit& hit, Placement::Role role, uint8_t mapq) {
    const Hit* const next = best_competitor(own, hit);
    placements.push_back(
        {hit, role, mapq, proper_, next != nullptr ? next->aligned_score(scoring_, read.length) : 0});
  };
  const uint8_t primary_mapq = mapq(mate);
  place(*own.primary, Placement::Role::kPrimary, primary_mapq);
  if (read.hits.size() == 1) return;

  while (placements.size() - first <= kMostSupplementary) {
    const Hit* part = nullptr;
    for (const Hit& hit : read.hits) {
      const auto overlaps = [&](const Placement& placed) { return compete(placed.hit, hit, read.length); };
      if (std::none_of(placements.begin() + first, placements.end(), overlaps) && is_good_enough(own, hit) &&
          is_better(hit, part, read.hash))
        part = &hit;
    }
    if (part == nullptr) break;
    place(*part, Placement::Role::kSupplementary, std::min(primary_mapq, mapq_of(mate, *part)));
  }

  // As in BWA-MEM: those within a fifth of the primary's score, unless there are too many to list.
  const size_t first_alternative = placements.size();
  for (const Hit& hit : read.hits) {
    if (&hit == own.primary || 5 * hit.score < 4 * own.primary->score ||
        !compete(hit, *own.primary, read.length))
      continue;
    if (placements.size() - first_alternative == kMostAlternatives)
      return placements.resize(first_alternative);
    placements.push_back({hit, Placement::Role::kAlternative, 0, false, 0});
  }
  std::stable_sort(
      placements.begin() + first_alternative, placements.end(),
      [](const Placement& one, const Placement& other) { return one.hit.score > other.hit.score; });
}

void Pairing::add_rescuers(int mate, std::vector<uint32_t>& rescuers) const {
  const Mate& own = mates_[mate];
  const Mate& other = mates_[1 - mate];
  if (own.best == nullptr) return;
  // How much worse than the other read's best hit an unseen one must be. Negative if it may be better.
  const int other_best = other.best != nullptr ? other.best->score : 0;
  const int shortfall = other_best - (scoring_.perfect(other.read->length) - other.read->unseen_loss);
  const size_t first = rescuers.size();
  for (uint32_t i = 0; i < own.read->hits.size(); ++i) {
    const Hit& hit = own.read->hits[i];
    const double own_cost = phred_per_point_ * (own.best->score - hit.score);
    if (!hit.rescue_tried && own_cost <= kUnpairedPhred && is_good_enough(own, hit) &&
        own_cost + phred_per_point_ * shortfall <= best_cost_ + kRescueMarginPhred)
      rescuers.push_back(i);
  }
  if (rescuers.size() - first <= kMostRescuers) return;
  std::partial_sort(rescuers.begin() + first, rescuers.begin() + first + kMostRescuers, rescuers.end(),
                    [&](uint32_t one, uint32_t two) {
                      return is_better(own.read->hits[one], &own.read->hits[two], own.read->hash);
                    });
  rescuers.resize(first + kMostRescuers);
}

}  // namespace shrew
