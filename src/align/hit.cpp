#include "align/hit.hpp"

#include <tuple>

namespace shrew {
namespace {

/// Whether `other`, which is on the same strand and no better, puts the read in the same place as `one`.
bool same_place(const Hit& one, const Hit& other, uint32_t read_length, const Scoring& scoring) {
  if (one.contig != other.contig || !compete(one, other, read_length)) return false;
  if (one.diagonal == other.diagonal || one.first_diagonal() == other.first_diagonal() ||
      one.diagonal == other.first_diagonal() || one.first_diagonal() == other.diagonal)
    return true;
  // One may also lie between the other's gaps, or be shifted within a tandem repeat that the other spans. But
  // if a shifted one is nearly as good, the read does not span that repeat, and either could be right.
  const bool is_nested = (one.begin - other.begin) * (one.end - other.end) < 0;
  const bool crosses = (one.diagonal < other.diagonal) != (one.first_diagonal() < other.first_diagonal());
  if (!is_nested && !crosses && one.score - other.score < 2 * scoring.mismatch_loss()) return false;
  const int64_t shared =
      std::min(one.text_end(), other.text_end()) - std::max(one.text_begin(), other.text_begin());
  const int64_t shorter = std::min(one.text_end() - one.text_begin(), other.text_end() - other.text_begin());
  return 20 * shared >= 19 * shorter;
}

}  // namespace

bool Hit::precedes_in_place(const Hit& other) const {
  // Each field for which more is better is taken from the other side.
  const auto key = [](const Hit& own, const Hit& opposite) {
    return std::tuple(own.contig, opposite.score, opposite.is_drawn, own.band, own.begin, opposite.end,
                      own.drift, opposite.end_cost, opposite.quality_gain, opposite.rescue_tried);
  };
  return key(*this, other) < key(other, *this);
}

void keep_distinct(std::span<const Hit> hits, uint32_t read_length, const Scoring& scoring,
                   std::vector<Hit>& distinct) {
  int near = 2 * kWideBand;
  for (const Hit& hit : hits) near = std::max(near, hit.margin());
  distinct.clear();
  size_t first_near = 0;
  for (const Hit& hit : hits) {
    while (hits[first_near].place() < hit.place() - near) ++first_near;
    bool hidden = false;
    for (const Hit& other : hits.subspan(first_near)) {
      if (hidden || other.place() > hit.place() + near) break;
      if (&other == &hit) continue;
      // Of equals, the one without gaps stays, or else the leftmost.
      const bool better =
          other.score > hit.score ||
          (other.score == hit.score && std::pair(other.band > 0, &other) < std::pair(hit.band > 0, &hit));
      hidden = better && same_place(other, hit, read_length, scoring);
    }
    if (!hidden) distinct.push_back(hit);
  }
}

}  // namespace shrew
