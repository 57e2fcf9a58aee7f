#include "modes/all/edit_choice.hpp"

#include "modes/all/representatives.hpp"

namespace shrew {
namespace {

using Weighed = EditEvidence::Weighed;

/// Being proper makes up for this many edits, as it does for as many mismatches in `map`.
constexpr int kEditsOfImproperPair = 3;

/// Gives each hit the support that it has without a known partner.
void support_alike(EditEvidence& read, EditEvidence& mate) {
  double anywhere = 0;
  for (const Weighed& other : mate.hits()) anywhere += mate.odds(other.hit);
  const double support =
      anywhere * mate.odds_behind(kEditsOfImproperPair) + std::min(1.0, mate.unknown_odds());
  for (Weighed& own : read.hits()) own.support = support;
}

/// Calls `visit(one, other, penalty)` for each proper pair. The penalty is 0 at the likeliest insert size.
template <class Visit>
void for_each_proper_pair(EditEvidence& first, EditEvidence& second, const PairModel& model, Visit visit) {
  const int64_t reach =
      std::ranges::max(model.models(), {}, &InsertModel::longest).longest + first.length() + second.length();
  const auto place_of = [](const Weighed& each) { return std::pair(each.hit.strand, each.hit.diagonal); };
  const std::span<Weighed> partners = second.hits();
  for (Weighed& one : first.hits()) {
    for (const Strand strand : kStrands) {
      const auto from =
          std::ranges::lower_bound(partners, std::pair(strand, one.hit.diagonal - reach), {}, place_of);
      const auto to =
          std::ranges::upper_bound(partners, std::pair(strand, one.hit.diagonal + reach), {}, place_of);
      for (Weighed& other : std::span(from, to)) {
        const std::optional<double> penalty =
            model.penalty(Insert::between({one.hit, first.length()}, {other.hit, second.length()}),
                          std::min(first.length(), second.length()));
        if (penalty && one.hit.contig == other.hit.contig)
          visit(one, other, *penalty - model.least_penalty());
      }
    }
  }
}

}  // namespace

void EditEvidence::gather(ByRead<EditHit>::Block& starts, const ReadSet& reads, ReadId read, int proven) {
  kept_.clear();
  dropped_ = {};
  length_ = reads.length(read);
  hash_ = reads.hash(read);
  proven_ = proven;
  fewest_ = kMostEditBand + 1;
  for_each_representative(starts, read, [this](const EditHit& hit) { keep(hit); });
  std::ranges::sort(kept_, std::less{}, &Weighed::hit);
  phred_per_edit_ = phred_per_mismatch(fewest_, length_);
}

void EditEvidence::keep(const EditHit& hit) {
  const auto rank = [&](const Weighed& each) { return std::pair(each.hit.edits, lot(each.hit)); };
  fewest_ = std::min<int>(fewest_, hit.edits);
  kept_.push_back({hit, 1});
  std::ranges::push_heap(kept_, {}, rank);
  if (kept_.size() < kMostKept) return;
  std::ranges::pop_heap(kept_, {}, rank);
  ++dropped_[kept_.back().hit.edits];
  kept_.pop_back();
}

double EditEvidence::unknown_odds() const {
  double odds = odds_behind(proven_ + 1 - fewest_);
  for (int edits = fewest_; edits <= kMostEditBand && kept_.size() + 1 == kMostKept; ++edits)
    odds += static_cast<double>(dropped_[edits]) * odds_behind(edits - fewest_);
  return odds;
}

const Weighed& EditEvidence::best() const {
  // On the Phred scale, equal supports stay equal in whichever order they were added up.
  const double most = std::ranges::max(kept_, {}, &Weighed::support).support;
  return *std::ranges::min_element(kept_, {}, [&](const Weighed& each) {
    return std::tuple(each.hit.edits, phred_of(static_cast<float>(each.support / most)), lot(each.hit));
  });
}

uint8_t EditEvidence::mapq(const Weighed& chosen, double unknown_support) const {
  double against = unknown_odds() * unknown_support;
  for (const Weighed& other : kept_)
    if (&other != &chosen) against += odds(other.hit) * other.support;
  return mapq_against(against / chosen.support);
}

EditPlacement place_alone(const EditEvidence& read) {
  const Weighed& best = read.best();
  return {best.hit, Role::kPrimary, read.mapq(best, best.support)};
}

std::optional<std::array<EditPlacement, 2>> place_pair(std::span<EditEvidence, 2> reads,
                                                       const PairModel& model) {
  EditEvidence& first = reads[0];
  EditEvidence& second = reads[1];
  support_alike(first, second);
  support_alike(second, first);
  std::array<const Weighed*, 2> chosen{};
  std::optional<std::pair<double, uint64_t>> best_rank;
  for_each_proper_pair(first, second, model, [&](Weighed& one, Weighed& other, double penalty) {
    one.support += second.odds(other.hit) * odds_of(penalty);
    other.support += first.odds(one.hit) * odds_of(penalty);
    if (!first.is_best(one.hit) || !second.is_best(other.hit)) return;
    const std::pair rank(penalty, scramble(first.lot(one.hit)) ^ second.lot(other.hit));
    if (best_rank && *best_rank < rank) return;
    best_rank = rank;
    chosen = {&one, &other};
  });
  const bool proper = best_rank.has_value();
  if (!proper && (first.has_dropped_best() || second.has_dropped_best())) return std::nullopt;

  std::array<EditPlacement, 2> placements{};
  for (const int mate : {0, 1}) {
    const Weighed& own = proper ? *chosen[mate] : reads[mate].best();
    // If the pair is improper, the hit that was not found may lie beside the mate.
    const double unknown_support = proper ? own.support : std::max(1.0, own.support);
    placements[mate] = {own.hit, Role::kPrimary, reads[mate].mapq(own, unknown_support), proper};
  }
  return placements;
}

}  // namespace shrew
