// Each short word that the read shares with the text votes for its diagonal. This is a heuristic: what it
// misses, the proof does not count on.

#include "align/diagonal_finder.hpp"

#include <algorithm>

namespace shrew {
namespace {

constexpr uint32_t kLeastVotes = 6;
constexpr size_t kMostFound = 4;
/// A word that the read repeats more often than this says little, and would make the work quadratic.
constexpr int kMostRepeats = 12;

/// Calls `visit(word, end)` for each word of `length` bases. An ambiguous base counts as one of the four:
/// a few chance votes do no harm.
template <class Visit>
void for_each_word(Bases bases, uint32_t length, Visit visit) {
  uint32_t word = 0;
  for (uint32_t end = 1; end <= bases.size(); ++end) {
    word = word << 2 | (bases[end - 1] & 3U);
    if (end >= length) visit(word & low_bits(2 * length), end);
  }
}

}  // namespace

std::span<const uint32_t> DiagonalFinder::find(Bases read, Bases text) {
  previous_end_.resize(read.size() + 1);
  for_each_word(read, kWordBases, [&](uint32_t word, uint32_t end) {
    previous_end_[end] = last_end_[word];
    last_end_[word] = end;
  });
  const size_t offsets = text.size() - read.size() + 1;
  votes_.assign(offsets, 0);
  uint32_t most_votes = 0;
  for_each_word(text, kWordBases, [&](uint32_t word, uint32_t text_end) {
    int repeats = kMostRepeats;
    for (uint32_t end = last_end_[word]; end != 0 && repeats-- > 0; end = previous_end_[end])
      if (const uint32_t offset = text_end - end; offset < offsets)
        most_votes = std::max<uint32_t>(most_votes, ++votes_[offset]);
  });
  for_each_word(read, kWordBases, [&](uint32_t word, uint32_t) { last_end_[word] = 0; });

  found_.clear();
  if (most_votes < kLeastVotes) return {};
  const uint32_t least_votes = std::max(kLeastVotes, most_votes / 2);
  for (uint32_t offset = 0; offset < offsets; ++offset)
    if (votes_[offset] >= least_votes) found_.push_back(offset);
  const size_t kept = std::min(kMostFound, found_.size());
  std::ranges::partial_sort(found_, found_.begin() + kept, {},
                            [&](uint32_t offset) { return std::pair(-votes_[offset], offset); });
  return std::span(found_).first(kept);
}

}  // namespace shrew
