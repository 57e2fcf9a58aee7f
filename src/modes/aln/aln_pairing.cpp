#include "modes/aln/aln_pairing.hpp"

#include <cmath>

#include "core/phred.hpp"

namespace shrew {
namespace {

constexpr int kLoneMapq = 37;
constexpr int kLoneAtLimitMapq = 25;
constexpr int kMostRivalledMapq = 23;
constexpr int kLonePairMapq = 29;
/// What a read gains if its mate only settles a tie, and loses if both reads need the pair.
constexpr int kTieBonus = 7;
constexpr int kMutualLoss = 20;
constexpr double kPhredPerMismatch = 30;

int phred_of_count(uint64_t count) {
  return static_cast<int>(std::lround(10 * std::log10(std::min<uint64_t>(count, 255))));
}

/// The best proper pair, and the others.
struct Pairs {
  using Lot = std::pair<float, uint64_t>;

  std::array<const AlnHit*, 2> best{};
  uint64_t count = 0;
  double cost = 0;
  double next_cost = std::numeric_limits<double>::infinity();
  Lot lot;

  void add(const AlnHit& first, const AlnHit& second, double own_cost, Lot own_lot) {
    const bool wins = count == 0 || std::pair(own_cost, own_lot) < std::pair(cost, lot);
    if (count++ > 0) next_cost = std::min(next_cost, wins ? cost : own_cost);
    if (!wins) return;
    best = {&first, &second};
    cost = own_cost;
    lot = own_lot;
  }

  [[nodiscard]] int mapq() const {
    if (count == 1) return kLonePairMapq;
    if (next_cost - cost > kPhredPerMismatch) return kMostRivalledMapq;
    return std::max(0, static_cast<int>((next_cost - cost) / 2) - phred_of_count(count - 1));
  }
};

Pairs find_pairs(const AlnEvidence& first, const AlnEvidence& second, const PairModel& model,
                 double phred_per_point) {
  const int64_t reach = std::ranges::max(model.models(), {}, &InsertModel::longest).longest + first.length +
                        second.length + kWideBand;
  const bool all_are_listed = first.is_complete() && second.is_complete();
  const int leader = leader_of(first, second);
  Pairs pairs;
  for (const AlnHit& hit : first.hits) {
    for (const Strand strand : kStrands) {
      auto other =
          std::ranges::lower_bound(second.hits, std::pair(strand, hit.diagonal - reach), {},
                                   [](const AlnHit& each) { return std::pair(each.strand, each.diagonal); });
      for (; other != second.hits.end() && other->strand == strand && other->diagonal <= hit.diagonal + reach;
           ++other) {
        const std::optional<double> insert =
            model.penalty(Insert::between({hit, first.length}, {*other, second.length}));
        if (insert && hit.contig == other->contig)
          pairs.add(hit, *other, *insert + phred_per_point * (hit.penalty + other->penalty),
                    {all_are_listed ? 0 : (leader == 0 ? hit : *other).lot,
                     lot_of(hit, first.hash) ^ lot_of(*other, ~first.hash)});
      }
    }
  }
  return pairs;
}

}  // namespace

const AlnHit* AlnEvidence::best() const {
  const AlnHit* found = nullptr;
  const auto rank = [&](const AlnHit& hit) { return std::pair(hit.penalty, hit.lot); };
  for (const AlnHit& hit : hits)
    if (!hit.rescued && (found == nullptr || rank(hit) < rank(*found))) found = &hit;
  return found;
}

uint8_t AlnEvidence::mapq_alone() const {
  const AlnHit* const hit = best();
  if (hit == nullptr || counts.best > 1) return 0;
  if (hit->gap_bases == 0 && hit->differences == most_differences) return kLoneAtLimitMapq;
  return counts.next == 0 ? kLoneMapq : std::max(0, kMostRivalledMapq - phred_of_count(counts.next));
}

int leader_of(const AlnEvidence& first, const AlnEvidence& second) {
  return first.counts.best == 0 || (second.counts.best > 0 && second.counts.best < first.counts.best) ? 1 : 0;
}

AlnChoice choose_hits(std::span<const AlnEvidence> reads, const PairModel* model, const Chance& chance,
                      uint32_t mismatch_penalty) {
  AlnChoice alone;
  for (size_t mate = 0; mate < reads.size(); ++mate) {
    alone.hits[mate] = reads[mate].best();
    alone.mapqs[mate] = reads[mate].mapq_alone();
  }
  if (reads.size() < 2 || model == nullptr) return alone;
  const double phred_per_point = kPhredPerMismatch / mismatch_penalty;
  const Pairs pairs = find_pairs(reads[0], reads[1], *model, phred_per_point);
  if (pairs.count == 0) return alone;
  if (alone.hits[0] != nullptr && alone.hits[1] != nullptr &&
      pairs.cost > phred_per_point * (alone.hits[0]->penalty + alone.hits[1]->penalty) +
                       phred_of(model->improper_share()) + chance.genome_phred())
    return alone;

  AlnChoice paired{pairs.best, {}, true};
  const auto stands_alone = [&](int mate) {
    return paired.hits[mate] == alone.hits[mate] && alone.mapqs[mate] > 0;
  };
  for (const int mate : {0, 1}) {
    const bool is_tied =
        alone.hits[mate] != nullptr && alone.hits[mate]->penalty == paired.hits[mate]->penalty;
    int mapq = 0;
    if (stands_alone(mate)) {
      mapq =
          std::min<int>(kMostMapq, alone.mapqs[mate] + (stands_alone(1 - mate) ? alone.mapqs[1 - mate] : 0));
    } else if (stands_alone(1 - mate)) {
      mapq = std::min<int>(alone.mapqs[1 - mate], pairs.mapq() + (is_tied ? kTieBonus : 0));
    } else if (reads[0].is_complete() && reads[1].is_complete()) {
      mapq = std::max(0, pairs.mapq() - kMutualLoss);
    }
    paired.mapqs[mate] = mapq;
  }
  return paired;
}

}  // namespace shrew
