#include "query/occurrences.hpp"

#include <utility>

namespace shrew {

void SiteFinder::add(const StrandRows& rows, uint64_t most) {
  for (const Strand strand : kStrands)
    for (Row row = rows[strand].first; row < rows[strand].end() && most > 0; ++row, --most, ++size_)
      locator_.add_rows(size_ / kBlockReads % engine_.threads(), {row, 1}, kMaxSaStep, {size_, strand, 0, 0});
}

std::vector<Site> SiteFinder::run() {
  std::vector<Site> sites(std::exchange(size_, 0));
  locator_.run([&](ThreadId, const Locus& locus) {
    sites[locus.read] = {locus.strand, static_cast<Position>(locus.diagonal)};
  });
  return sites;
}

}  // namespace shrew
