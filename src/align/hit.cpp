#include "align/hit.hpp"

#include <tuple>

namespace shrew {
namespace {

/// Whether two hits on one strand put the read in the same place, so that they are no competitors.
bool same_place(const Hit& one, const Hit& other, uint32_t read_length) {
  if (one.contig != other.contig || !compete(one, other, read_length)) return false;
  if (one.diagonal == other.diagonal || one.first_diagonal() == other.first_diagonal() ||
      one.diagonal == other.first_diagonal() || one.first_diagonal() == other.diagonal)
    return true;
  // One may also lie between the other's gaps, or be shifted within a tandem repeat that the other spans.
  const int64_t shared =
      std::min(one.text_end(), other.text_end()) - std::max(one.text_begin(), other.text_begin());
  const int64_t shorter = std::min(one.text_end() - one.text_begin(), other.text_end() - other.text_begin());
  return 20 * shared >= 19 * shorter;
}

}  // namespace

bool Hit::precedes_in_place(const Hit& other) const {
  return std::tie(contig, other.score, band, begin, other.end, drift, other.end_cost, other.rescue_tried) <
         std::tie(other.contig, score, other.band, other.begin, end, other.drift, end_cost, rescue_tried);
}

void keep_distinct(std::span<const Hit> hits, uint32_t read_length, std::vector<Hit>& distinct) {
  constexpr int kNear = 2 * kWideBand;
  distinct.clear();
  size_t first_near = 0;
  for (const Hit& hit : hits) {
    while (hits[first_near].place() < hit.place() - kNear) ++first_near;
    bool hidden = false;
    for (const Hit& other : hits.subspan(first_near)) {
      if (hidden || other.place() > hit.place() + kNear) break;
      if (&other == &hit) continue;
      // Of equals, the one without gaps stays, or else the leftmost.
      const bool better =
          other.score > hit.score ||
          (other.score == hit.score && std::pair(other.band > 0, &other) < std::pair(hit.band > 0, &hit));
      hidden = better && same_place(other, hit, read_length);
    }
    if (!hidden) distinct.push_back(hit);
  }
}

}  // namespace shrew
