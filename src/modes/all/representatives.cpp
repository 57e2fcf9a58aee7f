// Thins out the starts that spell one alignment in several ways, keeping those with the fewest edits.
// Invariant: a start that is dropped has a kept one nearby with no more edits.

#include "modes/all/representatives.hpp"

#include <utility>

#include "align/edit_distance.hpp"

namespace shrew {
namespace {

/// A long tandem array is thinned out in stretches, at the price of a spare hit where two meet.
constexpr size_t kMostNear = 256;

/// Returns those of `near` that stand for the others.
std::span<const EditHit> thin_out(std::span<EditHit> near) {
  // A mismatch at the first base can be spelled as a gap to either side. The start between stands for both.
  std::ranges::sort(near, {},
                    [](const EditHit& hit) { return std::tuple(hit.edits, hit.mismatches, hit.diagonal); });
  size_t kept = 0;
  for (const EditHit& hit : near) {
    const auto stands_for_it = [&](const EditHit& other) {
      return std::abs(other.diagonal - hit.diagonal) <= hit.edits;
    };
    if (std::ranges::none_of(near.first(kept), stands_for_it)) near[kept++] = hit;
  }
  return near.first(kept);
}

}  // namespace

void for_each_representative(ByRead<EditHit>::Block& starts, ReadId read,
                             const std::function<void(const EditHit&)>& visit) {
  std::array<EditHit, kMostNear> near;  // Starts that may still stand for each other.
  size_t count = 0;
  const auto pass_on = [&] {
    for (const EditHit& hit : thin_out(std::span(near).first(std::exchange(count, 0)))) visit(hit);
  };
  for (std::span<const EditHit> some; !(some = starts.next(read)).empty();) {
    for (const EditHit& hit : some) {
      if (count > 0) {
        const EditHit& last = near[count - 1];
        const bool same_sequence = last.strand == hit.strand && last.contig == hit.contig;
        if (same_sequence && last.diagonal == hit.diagonal) continue;  // The better came first.
        if (!same_sequence || hit.diagonal - last.diagonal > kMostEditBand || count == kMostNear) pass_on();
      }
      near[count++] = hit;
    }
  }
  pass_on();
}

}  // namespace shrew
