// Each short word that the read shares with the text votes for its diagonal. This is a heuristic: what it
// misses, the proof does not count on.

#include "align/diagonal_finder.hpp"

#include <algorithm>
#include <utility>

namespace shrew {
namespace {

constexpr uint32_t kLeastVotes = 6;
constexpr size_t kMostFound = 4;
/// A word that the read repeats more often than this says little, and would make the work quadratic.
constexpr int kMostRepeats = 12;

/// Calls `visit(word, end)` for each word of kLength bases. An ambiguous base counts as one of the four: a
/// few chance votes do no harm.
template <uint32_t kLength, class Visit>
void for_each_word(const PackedString& bases, Visit visit) {
  constexpr uint32_t kWordsInLoad = 24;
  static_assert(kWordsInLoad % 4 == 0 && kWordsInLoad + kLength - 1 <= kPackedWordBases);
  for (uint32_t end = kLength; end <= bases.size();) {
    uint64_t loaded = 0;
    std::memcpy(&loaded, bases.bytes() + (end - kLength) / 4, sizeof loaded);
    for (const uint32_t stop = std::min(end + kWordsInLoad, bases.size() + 1); end < stop;
         ++end, loaded >>= 2)
      visit(loaded & low_bits(2 * kLength), end);
  }
}

}  // namespace

void DiagonalFinder::set_read(const PackedString& read) {
  for (const uint16_t word : words_) last_end_[word] = 0;
  words_.resize(read.size() + 1);
  previous_end_.resize(read.size() + 1);
  for_each_word<kWordBases>(read, [&](uint32_t word, uint32_t end) {
    words_[end] = word;
    previous_end_[end] = std::exchange(last_end_[word], end);
  });
}

std::span<const uint32_t> DiagonalFinder::find(const PackedString& text) {
  const size_t offsets = text.size() + 2 - words_.size();
  votes_.assign(offsets, 0);
  found_.clear();
  // Few words are shared, and no branch predictor can tell which. So they are first listed without a branch.
  struct Shared {
    uint32_t last_end;
    uint32_t text_end;
  };
  constexpr size_t kMostShared = 256;
  std::array<Shared, kMostShared> shared;
  size_t count = 0;
  const auto vote = [&] {
    for (const auto [last_end, text_end] : std::span(shared).first(std::exchange(count, 0))) {
      int repeats = kMostRepeats;
      for (uint32_t end = last_end; end != 0 && repeats-- > 0; end = previous_end_[end])
        if (const uint32_t offset = text_end - end; offset < offsets && ++votes_[offset] == kLeastVotes)
          found_.push_back(offset);
    }
  };
  for_each_word<kWordBases>(text, [&](uint32_t word, uint32_t text_end) {
    shared[count] = {last_end_[word], text_end};
    count += static_cast<size_t>(last_end_[word] != 0);
    if (count == kMostShared) vote();
  });
  vote();
  size_t kept = std::min(kMostFound, found_.size());
  std::ranges::partial_sort(found_, found_.begin() + kept, {},
                            [&](uint32_t offset) { return std::pair(-votes_[offset], offset); });
  while (kept > 0 && votes_[found_[kept - 1]] < votes_[found_[0]] / 2) --kept;
  return std::span(found_).first(kept);
}

}  // namespace shrew
