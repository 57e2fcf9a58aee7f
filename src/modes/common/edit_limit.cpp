#include "modes/common/edit_limit.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "search/search_schemes.hpp"

namespace shrew {

uint32_t edits_for(uint32_t read_length, double missing_share) {
  const double expected = 0.02 * read_length;  // Errors follow a Poisson distribution.
  double term = std::exp(-expected);
  uint32_t edits = 0;
  for (double up_to_edits = term; 1 - up_to_edits >= missing_share && edits < kMaxEdits; up_to_edits += term)
    term *= expected / ++edits;
  return edits;
}

uint32_t default_edits(uint32_t read_length) {
  // The longest read that each number of edits is enough for.
  static const std::array<uint32_t, kMaxEdits> kLongestRead = [] {
    std::array<uint32_t, kMaxEdits> longest{};
    uint32_t length = 0;
    for (uint32_t edits = 0; edits < longest.size(); longest[edits++] = length)
      while (edits_for(length + 1, kUsualMissingShare) <= edits) ++length;
    return longest;
  }();
  return std::ranges::lower_bound(kLongestRead, read_length) - kLongestRead.begin();
}

}  // namespace shrew
