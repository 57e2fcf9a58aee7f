// Landau and Vishkin's method, from the read's end. Invariant: after round e, each diagonal holds the fewest
// bases of the read that an alignment with e edits can leave unaligned.

#include "align/edit_distance.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

namespace shrew {
namespace {

uint64_t word_at(const Base* bases) {
  uint64_t word = 0;
  std::memcpy(&word, bases, sizeof word);
  return word;
}

/// Moves `row` left over matching bases.
int slide(const Base* read, const Base* text, int row) {
  for (; row >= 8; row -= 8) {
    const uint64_t differ = word_at(read + row - 8) ^ word_at(text + row - 8);
    if (differ != 0) return row - std::countl_zero(differ) / 8;
  }
  while (row > 0 && read[row - 1] == text[row - 1]) --row;
  return row;
}

/// An edit spoils at most one of the read's words, so all but `band` of them must lie somewhere in the band.
bool has_enough_words(Bases read, Bases text, int band) {
  int missing = 0;
  for (size_t row = 0; row + 8 <= read.size() && missing <= band; row += 8) {
    const uint64_t word = word_at(&read[row]);
    bool found = word == word_at(&text[row + band]);
    for (int diagonal = 0; diagonal <= 2 * band && !found; ++diagonal)
      found = word == word_at(&text[row + diagonal]);
    missing += found ? 0 : 1;
  }
  return missing <= band;
}

}  // namespace

EditsByStart edits_by_start(Bases read, Bases text, int band) {
  const int length = static_cast<int>(read.size());
  const int width = 2 * band + 1;
  int contig_begin = 0;
  int contig_end = static_cast<int>(text.size());
  while (contig_begin < contig_end && text[contig_begin] == kOutsideContig) ++contig_begin;
  while (contig_begin < contig_end && text[contig_end - 1] == kOutsideContig) --contig_end;

  EditsByStart result;
  result.fill(band + 1);
  constexpr int kLeastBandToSift = 8;
  if (band >= kLeastBandToSift && length >= 16 * band && !has_enough_words(read, text, band)) return result;
  // Working from the read's end: the fewest bases that are left over on each diagonal, with a guard either
  // side.
  constexpr int kUnreached = 1 << 20;
  std::array<int, 2 * kMostEditBand + 3> left;
  left.fill(kUnreached);
  for (int edits = 0; edits <= band; ++edits) {
    int before = kUnreached;  // The previous diagonal, with one edit less.
    for (int diagonal = 0; diagonal < width; ++diagonal) {
      int& own = left[diagonal + 1];
      int row = edits == 0 ? length : std::min({own - 1, before - 1, left[diagonal + 2]});
      before = own;
      row = std::max({row, 0, contig_begin - diagonal});
      if (row > length || row + diagonal > contig_end) continue;
      own = slide(read.data(), &text[diagonal], row);
      if (own == 0) result[diagonal] = std::min<int>(result[diagonal], edits);
    }
  }
  return result;
}

}  // namespace shrew
