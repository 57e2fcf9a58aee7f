#include "place/pairing.hpp"

#include <algorithm>

#include "place/tuning.hpp"

namespace shrew {
namespace {

double errors_of(const Hit& hit, uint32_t length, const Scoring& scoring) {
  return static_cast<double>(scoring.perfect(hit.bases()) - hit.aligned_score(scoring, length)) /
         scoring.mismatch_loss();
}

}  // namespace

void Pairing::weigh(std::span<const Evidence> reads, const PairModel& model) {
  model_ = &model;
  mate_count_ = static_cast<int>(reads.size());
  for (int mate = 0; mate < mate_count_; ++mate) mates_[mate].read = &reads[mate];
  const auto choose = [&](std::optional<int> fragment, int overlap) {
    for (int mate = 0; mate < mate_count_; ++mate) choose_alone(mate, fragment);
    set_phred_per_point(overlap);
    for (int mate = 0; mate < mate_count_; ++mate) set_costs(mate);
    proper_ = false;
    if (mate_count_ == 2) best_cost_ = unpaired_phred_ = unpaired_phred();
    if (pairs_up()) pair_up();
  };
  choose(std::nullopt, 0);
  // Only the choice shows that the reads overlap, or run into their adapters.
  if (const int overlap = proper_ ? shared_bases(*chosen(0), *chosen(1)) : 0; overlap > 0)
    choose(read_through_size(), overlap);
}

void Pairing::choose_alone(int mate, std::optional<int> fragment) {
  Mate& own = mates_[mate];
  const Evidence& read = *own.read;
  // A read that is too short for the usual score may still have one mismatch.
  own.least_score =
      options_.least_score.value_or(std::clamp(scoring_.perfect(read.length) - scoring_.mismatch_loss(),
                                               scoring_.perfect(20), scoring_.perfect(kLeastMatches)));
  own.best = own.chosen = nullptr;
  own.weights.clear();
  for (const Hit& hit : read.hits) {
    const int in_adapter =
        fragment ? std::clamp(hit.as_sequenced(read.length).second - *fragment, 0, kMostInAdapter) : 0;
    own.weights.push_back({read.worth_of(hit).score - static_cast<float>(scoring_.perfect(in_adapter)), 0,
                           pairs_up() ? 0.0 : 1.0});
    if (read.is_better(hit, own.best)) own.best = &hit;
    if (is_good_enough(mate, hit) && read.is_better(hit, own.chosen)) own.chosen = &hit;
  }
}

double Pairing::phred_per_point(int mate, const Hit& hit) const {
  return phred_per_mismatch(errors_of(hit, read(mate).length, scoring_), hit.bases()) /
         scoring_.mismatch_loss();
}

void Pairing::set_phred_per_point(int overlap) {
  double errors = 0;
  double bases = 0;
  for (const Mate& mate : std::span(mates_).first(mate_count_)) {
    if (mate.best == nullptr) continue;
    bases += mate.best->bases();
    errors += errors_of(*mate.best, mate.read->length, scoring_);
  }
  phred_per_point_ = phred_per_mismatch(errors, bases) / scoring_.mismatch_loss();
  if (!pairs_up()) phred_per_point_ *= kShareIfSingle;
  // Where both reads cover a base, a variant shows twice but is one piece of evidence. Half of all
  // differences are taken to be variants.
  if (overlap > 0) phred_per_point_ *= 1 - 0.5 * overlap / bases;
}

void Pairing::set_costs(int mate) {
  Mate& own = mates_[mate];
  if (own.best == nullptr) return;
  const Evidence& read = *own.read;
  const Hit* other_part = nullptr;
  for (const Hit& hit : read.hits)
    if (!compete(hit, *own.best, read.length) && is_good_enough(mate, hit) && read.is_better(hit, other_part))
      other_part = &hit;
  const float best_score = std::ranges::max(own.weights, {}, &Weight::score).score;
  for (size_t i = 0; i < read.hits.size(); ++i) {
    const Hit& hit = read.hits[i];
    Weight& weight = own.weights[i];
    double cost = phred_per_point_ * (best_score - weight.score);
    if (other_part != nullptr && !compete(hit, *own.best, read.length) && is_good_enough(mate, hit))
      cost = std::min(cost, kOtherPartPhred + phred_per_point_ * (read.worth_of(*other_part).score -
                                                                  read.worth_of(hit).score));
    weight.cost = static_cast<float>(cost);
  }
}

void Pairing::pair_up() {
  auto& [first, second] = mates_;
  const std::span<const Hit> partners = second.read->hits;
  const uint32_t shorter = std::min(first.read->length, second.read->length);
  const int64_t reach = std::ranges::max(model_->models(), {}, &InsertModel::longest).longest +
                        first.read->length + second.read->length +
                        4 * std::max(kWideBand, options_.widest_band);
  const std::array<double, 2> unknown = {phred_of_unknown_mate(0), phred_of_unknown_mate(1)};
  uint64_t best_lot = 0;
  // Both lists are sorted, so the first partner within reach on each strand only moves on.
  const auto first_reversed =
      std::ranges::partition_point(partners, [](const Hit& hit) { return hit.strand == kForwardStrand; });
  const std::array strand_ends = {first_reversed, partners.end()};
  std::array<std::span<const Hit>::iterator, 2> nearest;
  for (size_t i = 0; i < first.read->hits.size(); ++i) {
    const Hit& hit = first.read->hits[i];
    const FivePrimeEnd end(hit, first.read->length);
    if (i == 0 || hit.strand != first.read->hits[i - 1].strand) nearest = {partners.begin(), first_reversed};
    for (const Strand strand : kStrands) {
      const auto last = strand_ends[strand];
      while (nearest[strand] != last && nearest[strand]->diagonal < hit.diagonal - reach) ++nearest[strand];
      for (auto partner = nearest[strand]; partner != last && partner->diagonal <= hit.diagonal + reach;
           ++partner) {
        const std::optional<double> penalty =
            model_->penalty(Insert::between(end, {*partner, second.read->length}), shorter);
        if (!penalty || partner->contig != hit.contig || !is_good_enough(hit, *partner)) continue;
        Weight& own = first.weights[i];
        Weight& other = second.weights[partner - partners.begin()];
        own.support += odds_of(other.cost + *penalty);
        other.support += odds_of(own.cost + *penalty);

        const double cost = own.cost + other.cost + *penalty;
        // A weak mate may join a read's best hit, but does not draw the read away from it.
        const bool draws_away = (own.cost > 0 && cost > unknown[0]) || (other.cost > 0 && cost > unknown[1]);
        if (cost > best_cost_ || draws_away) continue;
        const uint64_t lot = ticket_of(hit.is_drawn || partner->is_drawn,
                                       lot_of(hit, first.read->hash) ^ lot_of(*partner, ~first.read->hash));
        if (proper_ && cost == best_cost_ && lot > best_lot) continue;
        best_cost_ = cost;
        best_lot = lot;
        first.chosen = &hit;
        second.chosen = &*partner;
        proper_ = true;
      }
    }
  }
  for (const int mate : {0, 1})
    for (Weight& weight : mates_[mate].weights) weight.support += odds_of(unknown[mate]);
}

double Pairing::unpaired_phred() const {
  if (options_.unpaired_penalty) return insert_phred() + phred_per_point_ * *options_.unpaired_penalty;
  return std::min(phred_of(model_->improper_share()) + std::max(chance_.genome_phred(), kLeastGenomePhred),
                  insert_phred() + phred_per_point_ * scoring_.perfect(kMostPairBonus));
}

/// The support that every hit of a read has: the pair may be improper, and chance gives any place a mate that
/// is just too weak to count.
double Pairing::phred_of_unknown_mate(int mate) const {
  const Mate& other = mates_[1 - mate];
  if (other.best == nullptr) return 0;
  double total = 0;
  for (const Weight& weight : other.weights) total += odds_of(weight.cost);
  const double chance_score = scoring_.perfect(kLeastPairedMatches - 1);
  const double above_chance = std::max(telling_score(1 - mate, *other.best) - chance_score,
                                       std::min(0.0, local_score(1 - mate, *other.best) - chance_score));
  return phred_of(odds_of(unpaired_phred_) * total +
                  odds_of(insert_phred() + phred_per_point_ * above_chance));
}

std::optional<int> Pairing::read_through_size() const {
  const Insert insert = Insert::between({*chosen(0), read(0).length}, {*chosen(1), read(1).length});
  const int reach = std::max(chosen(0)->as_sequenced(read(0).length).second,
                             chosen(1)->as_sequenced(read(1).length).second);
  // Dovetailed reads, whose 5' ends were trimmed, are aligned to their ends.
  if (insert.orientation != Orientation::kFR || reach > insert.size + kMostInAdapter ||
      std::max<int64_t>(reach, insert.size) >= std::min(read(0).length, read(1).length))
    return std::nullopt;
  return insert.size;
}

bool Pairing::spans_fragment(const Hit& first, const Hit& second) const {
  // A mismatch near the end of one read is clipped there, but the other read reaches over it.
  constexpr int kSlack = 5;
  const Insert insert = Insert::between({first, read(0).length}, {second, read(1).length});
  return insert.orientation == Orientation::kFR && insert.size <= shared_bases(first, second) + kSlack;
}

bool Pairing::is_good_enough(const Hit& first, const Hit& second) const {
  const bool first_is_good = is_good_enough(0, first);
  const bool second_is_good = is_good_enough(1, second);
  if (first_is_good && second_is_good) return true;
  const auto [weaker, stronger] = std::minmax({local_score(0, first), local_score(1, second)});
  if (weaker < scoring_.perfect(std::max<int>(kLeastPairedMatches, options_.shortest_seed()))) return false;
  if (first_is_good || second_is_good) return true;
  if (options_.least_score) return false;
  // Where the reads overlap they are one piece of evidence, unless that is the whole fragment.
  const int together = stronger + weaker - scoring_.perfect(shared_bases(first, second) + kInsertMatches);
  return together >= scoring_.perfect(kLeastMatches) || spans_fragment(first, second);
}

const Hit* Pairing::best_competitor(int mate, const Hit& hit) const {
  const Hit* best = nullptr;
  for (const Hit& other : read(mate).hits)
    if (&other != &hit && (best == nullptr || other.score > best->score) &&
        compete(hit, other, read(mate).length))
      best = &other;
  return best;
}

void Pairing::add_rescuers(int mate, std::vector<uint32_t>& rescuers) const {
  const Mate& own = mates_[mate];
  const Mate& other = mates_[1 - mate];
  // The mate of a read that fits an ALT contig best may lie in sequence that only that contig has.
  const Hit* best = own.best;
  for (const Hit& hit : own.read->alt_hits())
    if (best == nullptr || hit.score > best->score) best = &hit;
  if (best != own.best && !best->rescue_tried && is_good_enough(mate, *best))
    rescuers.push_back(best - own.read->hits.data());
  if (own.best == nullptr) return;
  // How much worse than the other read's best hit an unseen one must be. Negative if it may be better.
  const int other_best = other.best != nullptr ? other.best->score : 0;
  const int shortfall = other_best - (scoring_.perfect(other.read->length) - other.read->unseen_loss);
  const double least_cost = insert_phred() + phred_per_point_ * shortfall;
  const size_t first = rescuers.size();
  for (uint32_t i = 0; i < own.read->hits.size(); ++i) {
    const Hit& hit = own.read->hits[i];
    const double cost = own.weights[i].cost;
    if (!hit.rescue_tried && cost + insert_phred() <= unpaired_phred_ + kRescueMarginPhred &&
        cost + least_cost <= best_cost_ + kRescueMarginPhred &&
        local_score(mate, hit) >= std::min(own.least_score, scoring_.perfect(kLeastPairedMatches + 1)))
      rescuers.push_back(i);
  }
  const auto is_tied = [&](uint32_t i) { return own.weights[i].cost == 0; };
  const size_t tied = std::count_if(rescuers.begin() + first, rescuers.end(), is_tied);
  const size_t wanted = is_good_enough(mate, *own.best) ? std::max(tied, kUsualRescuers) : kWeakRescuers;
  const size_t most = std::min<size_t>(wanted, options_.most_rescues);
  if (rescuers.size() - first <= most) return;
  const auto rank = [&](uint32_t i) {
    return std::pair(own.weights[i].cost, own.read->ticket_of(own.read->hits[i]));
  };
  std::ranges::partial_sort(rescuers.begin() + first, rescuers.begin() + first + most, rescuers.end(), {},
                            rank);
  rescuers.resize(first + most);
}

}  // namespace shrew
