// Thins out the starts that spell one alignment in several ways, keeping those with the fewest edits.
// Invariant: a start that is dropped has a kept one nearby with no more edits.

#include "map/representatives.hpp"

#include <utility>

#include "map/phred.hpp"

namespace shrew {
namespace {

/// A long tandem array is thinned out in stretches, at the price of a spare hit where two meet.
constexpr size_t kMostNear = 256;

int edits_of(const Hit& hit) { return -hit.score; }

}  // namespace

void Representatives::add(const Hit& hit) {
  if (!near_.empty()) {
    const Hit& last = near_.back();
    const bool same_sequence = last.strand == hit.strand && last.contig == hit.contig;
    if (same_sequence && last.diagonal == hit.diagonal) return;  // The better came first.
    if (!same_sequence || hit.diagonal - last.diagonal > kMostEditBand || near_.size() == kMostNear)
      thin_out();
  }
  near_.push_back(hit);
}

void Representatives::thin_out() {
  std::ranges::sort(near_, {}, [](const Hit& hit) { return std::pair(edits_of(hit), hit.diagonal); });
  size_t kept = 0;
  for (const Hit& hit : near_) {
    const auto stands_for_it = [&](const Hit& other) {
      return std::abs(other.diagonal - hit.diagonal) <= edits_of(hit);
    };
    if (std::none_of(near_.begin(), near_.begin() + kept, stands_for_it)) near_[kept++] = hit;
  }
  for (const Hit& hit : std::span(near_).first(kept)) keep(hit);
  near_.clear();
}

void Representatives::keep(const Hit& hit) {
  ++kept_by_edits_[edits_of(hit)];
  if (!best_) {
    best_ = hit;
  } else {
    on_secondary_(is_better(hit, &*best_, hash_) ? std::exchange(*best_, hit) : hit);
  }
}

std::optional<Placement> Representatives::finish(uint32_t read_length, int proven) {
  thin_out();
  if (!best_) return std::nullopt;
  const int edits = edits_of(*best_);
  const double phred_per_edit = phred_per_mismatch(edits, read_length);
  // One time in a hundred, say, there is a competitor just beyond the proof.
  double against = 0.01 * odds_of(phred_per_edit * (proven + 1 - edits));
  --kept_by_edits_[edits];
  for (int more = edits; more <= kMostEditBand; ++more)
    against += static_cast<double>(kept_by_edits_[more]) * odds_of(phred_per_edit * (more - edits));
  return Placement{*best_, Placement::Role::kPrimary, mapq_against(against), false, 0};
}

}  // namespace shrew
