#include "align/hit.hpp"

#include <cstdlib>

namespace shrew {

void keep_distinct(std::span<const Hit> hits, uint32_t read_length, std::vector<Hit>& distinct) {
  const auto hides = [&](const Hit& better, const Hit& hit) {
    if (better.contig != hit.contig || !compete(better, hit, read_length)) return false;
    if (better.diagonal == hit.diagonal) return &better < &hit;
    // What a narrower band saw of one side of a long gap.
    return better.band > hit.band && better.score > hit.score && (hit.begin > 0 || hit.end < read_length) &&
           std::abs(better.diagonal - hit.diagonal) <= better.band;
  };
  distinct.clear();
  size_t first_near = 0;
  for (const Hit& hit : hits) {
    while (hits[first_near].strand != hit.strand || hits[first_near].diagonal < hit.diagonal - kWideBand)
      ++first_near;
    bool hidden = false;
    for (const Hit& other : hits.subspan(first_near)) {
      if (hidden || other.strand != hit.strand || other.diagonal > hit.diagonal + kWideBand) break;
      hidden = hides(other, hit);
    }
    if (!hidden) distinct.push_back(hit);
  }
}

}  // namespace shrew
