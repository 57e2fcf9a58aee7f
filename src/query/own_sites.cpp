#include "query/own_sites.hpp"

#include "index/index_cursor.hpp"

namespace shrew {

std::vector<Site> own_sites(const Index& index, const SwHit& hit, std::span<const SwHit> better,
                            uint64_t most) {
  const Reference& reference = index.reference();
  const uint64_t length = hit.reference_length();
  IndexCursor cursor(index);
  std::vector<Site> sites;
  std::optional<Site> first;
  for (const Strand strand : kStrands) {
    std::vector<std::string> longer;
    for (const SwHit& other : better)
      if (other.reference_length() > length) longer.push_back(other.reference_letters(strand));
    for (Row row = hit.rows[strand].first; row < hit.rows[strand].end() && sites.size() < most; ++row) {
      const Position begin = cursor.locate(Direction::kForward, row);
      const ContigId contig = reference.contig_at(begin);
      const auto is_here = [&](const std::string& letters) {
        const uint64_t excess = letters.size() - length;
        return (begin + letters.size() <= reference.end(contig) &&
                cursor.letters(contig, begin, begin + letters.size()) == letters) ||
               (begin >= reference.begin(contig) + excess &&
                cursor.letters(contig, begin - excess, begin + length) == letters);
      };
      if (!first) first = {strand, begin};
      if (std::ranges::none_of(longer, is_here)) sites.push_back({strand, begin});
    }
  }
  // A hit's count is an upper bound where some copies are explained by their start and others by their end.
  if (sites.empty() && first) sites.push_back(*first);
  return sites;
}

}  // namespace shrew
