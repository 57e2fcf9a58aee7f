// Thins out the starts that spell one alignment in several ways, keeping those with the fewest edits.
// Invariant: a start that is dropped has a kept one nearby with no more edits.

#include "modes/all/representatives.hpp"

#include <utility>

#include "core/phred.hpp"

namespace shrew {
namespace {

/// A long tandem array is thinned out in stretches, at the price of a spare hit where two meet.
constexpr size_t kMostNear = 256;

}  // namespace

void Representatives::add(const EditHit& hit) {
  if (!near_.empty()) {
    const EditHit& last = near_.back();
    const bool same_sequence = last.strand == hit.strand && last.contig == hit.contig;
    if (same_sequence && last.diagonal == hit.diagonal) return;  // The better came first.
    if (!same_sequence || hit.diagonal - last.diagonal > kMostEditBand || near_.size() == kMostNear)
      thin_out();
  }
  near_.push_back(hit);
}

void Representatives::thin_out() {
  std::ranges::sort(near_, {}, [](const EditHit& hit) { return std::pair(hit.edits, hit.diagonal); });
  size_t kept = 0;
  for (const EditHit& hit : near_) {
    const auto stands_for_it = [&](const EditHit& other) {
      return std::abs(other.diagonal - hit.diagonal) <= hit.edits;
    };
    if (std::none_of(near_.begin(), near_.begin() + kept, stands_for_it)) near_[kept++] = hit;
  }
  for (const EditHit& hit : std::span(near_).first(kept)) keep(hit);
  near_.clear();
}

void Representatives::keep(const EditHit& hit) {
  ++kept_by_edits_[hit.edits];
  if (!best_) {
    best_ = hit;
  } else {
    const auto rank = [&](const EditHit& one) { return std::pair(one.edits, lot_of(one, hash_)); };
    on_secondary_(rank(hit) < rank(*best_) ? std::exchange(*best_, hit) : hit);
  }
}

std::optional<EditPlacement> Representatives::finish(uint32_t read_length, int proven) {
  thin_out();
  if (!best_) return std::nullopt;
  const int edits = best_->edits;
  const double phred_per_edit = phred_per_mismatch(edits, read_length);
  // One time in a hundred, say, there is a competitor just beyond the proof.
  double against = 0.01 * odds_of(phred_per_edit * (proven + 1 - edits));
  --kept_by_edits_[edits];
  for (int more = edits; more <= kMostEditBand; ++more)
    against += static_cast<double>(kept_by_edits_[more]) * odds_of(phred_per_edit * (more - edits));
  return EditPlacement{*best_, Role::kPrimary, mapq_against(against)};
}

}  // namespace shrew
