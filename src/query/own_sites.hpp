#pragma once

#include "query/site_finder.hpp"
#include "query/sw_hit.hpp"

namespace shrew {

/// Asks `finder` for up to `most` sites of `hit` at which none of the `better` hits starts or ends too. A
/// shorter tandem repeat at the end of a query also occurs within each longer one, whose copies are not its
/// own. That is rare, so this reads the BWT directly.
template <SweptBwt Bwt>
void add_own_sites(const Bwt& forward, const SwHit& hit, std::span<const SwHit> better, uint64_t most,
                   SiteFinder& finder) {
  const uint64_t length = hit.reference_length();
  const uint64_t size_before = finder.size();
  FileView view(forward.bwt_file());
  const auto is_preceded_by = [&](Row row, std::string_view letters) {
    for (; !letters.empty(); letters.remove_suffix(1)) {
      const std::optional<std::pair<Base, Row>> before = forward.base_before(view, row);
      if (!before || letter_of(before->first) != letters.back()) return false;
      row = before->second;
    }
    return true;
  };
  for (const Strand strand : kStrands) {
    const std::string own = hit.reference_letters(strand);
    std::vector<Interval> same_start;
    std::vector<std::string> before_same_end;
    for (const SwHit& other : better) {
      const std::string letters = other.reference_letters(strand);
      if (letters.size() <= length) continue;
      same_start.push_back(other.rows[strand]);
      if (letters.ends_with(own)) before_same_end.push_back(letters.substr(0, letters.size() - length));
    }
    for (Row row = hit.rows[strand].first; row < hit.rows[strand].end() && finder.size() < size_before + most;
         ++row)
      if (std::ranges::none_of(same_start, [&](Interval rows) { return row - rows.first < rows.count; }) &&
          std::ranges::none_of(before_same_end,
                               [&](const std::string& letters) { return is_preceded_by(row, letters); }))
        finder.add(strand, row, length);
  }
  // A hit's count is an upper bound where some copies are explained by their start and others by their end.
  if (finder.size() == size_before) finder.add(hit.rows, length, 1);
}

}  // namespace shrew
