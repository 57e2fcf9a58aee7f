#include "modes/aln/hit_tally.hpp"

#include <cmath>

namespace shrew {
namespace {

/// Whether a hit is only another way to align the read where a better one lies.
bool is_hidden_by(const AlnHit& hit, const AlnHit& other) {
  return (hit.diagonal == other.diagonal || hit.first_diagonal() == other.first_diagonal()) &&
         std::tuple(other.penalty, other.gap_bases, &other) < std::tuple(hit.penalty, hit.gap_bases, &hit);
}

/// Whether neither `later` nor any hit after it can share an end with `earlier`.
bool lies_beyond(const AlnHit& later, const AlnHit& earlier) {
  return later.strand != earlier.strand || later.contig != earlier.contig ||
         later.diagonal - earlier.diagonal > 2 * kMostEditBand;
}

}  // namespace

void HitTally::add_unlocated(Rank rank, uint64_t count, uint64_t drawn) {
  by_rank_[rank] += count;
  if (drawn > 0) places_per_drawn_[rank] = 1 + static_cast<double>(count) / static_cast<double>(drawn);
}

void HitTally::add(const AlnHit& hit) {
  while (judged_ < near_.size() && lies_beyond(hit, near_[judged_])) judge_next();
  const AlnHit& next = judged_ < near_.size() ? near_[judged_] : hit;
  size_t done = 0;
  while (done < judged_ && lies_beyond(next, near_[done])) ++done;
  near_.erase(near_.begin(), near_.begin() + static_cast<ptrdiff_t>(done));
  judged_ -= done;
  near_.push_back(hit);
}

std::span<const AlnHit> HitTally::finish() {
  while (judged_ < near_.size()) judge_next();
  keep_best();
  return kept_;
}

void HitTally::judge_next() {
  const AlnHit& hit = near_[judged_++];
  if (std::ranges::any_of(near_, [&](const AlnHit& other) { return is_hidden_by(hit, other); })) return;
  const Rank rank(hit.penalty, hit.differences);
  ++by_rank_[rank];
  // Of waiting times that are exponential, each is the shortest with a chance in proportion to its rate.
  const auto weight = hit.is_drawn ? places_per_drawn_.find(rank) : places_per_drawn_.end();
  const double uniform = static_cast<double>(lot_of(hit, hash_) >> 11) * 0x1p-53;
  kept_.emplace_back(hit).lot =
      static_cast<float>(-std::log1p(-uniform) / (weight != places_per_drawn_.end() ? weight->second : 1));
  if (kept_.size() > 2 * most_kept_) keep_best();
}

void HitTally::keep_best() {
  if (kept_.empty()) return;
  // A hit with two differences more than the best may not count, so it must not take the place of one that
  // does.
  const uint32_t usual_differences = by_rank_.begin()->first.second + 1;
  std::ranges::sort(kept_, {}, [&](const AlnHit& hit) {
    return std::tuple(hit.penalty, hit.differences > usual_differences, hit.lot, hit.diagonal);
  });
  kept_.resize(std::min<size_t>(kept_.size(), most_kept_));
}

}  // namespace shrew
