#include "map/map_options.hpp"

#include <array>

namespace shrew {
namespace {

/// The chance of more than `edits` errors in a read, which follow a Poisson distribution.
constexpr double chance_of_more(uint32_t edits, uint32_t read_length) {
  const double expected = 0.02 * read_length;
  double term = 1;
  double up_to_edits = 0;
  double all = 0;
  for (uint32_t errors = 0; errors < 4 * kMaxEdits; term *= expected / ++errors) {
    all += term;
    if (errors == edits) up_to_edits = all;
  }
  return 1 - up_to_edits / all;
}

/// The longest read that each number of edits is enough for.
const std::array<uint32_t, kMaxEdits> kLongestRead = [] {
  std::array<uint32_t, kMaxEdits> longest{};
  uint32_t length = 0;
  for (uint32_t edits = 0; edits < longest.size(); longest[edits++] = length)
    while (chance_of_more(edits, length + 1) < 0.04) ++length;
  return longest;
}();

}  // namespace

uint32_t default_edits(uint32_t read_length) {
  return std::ranges::lower_bound(kLongestRead, read_length) - kLongestRead.begin();
}

}  // namespace shrew
