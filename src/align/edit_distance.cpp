// Landau and Vishkin's method, from the read's end. Invariant: after round e, each diagonal holds the fewest
// bases of the read that an alignment with e edits can leave unaligned.

#include "align/edit_distance.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

namespace shrew {
namespace {

/// Moves `row` left over matching bases.
int slide(const Base* read, const Base* text, int row) {
  for (; row >= 8; row -= 8) {
    uint64_t read_word = 0;
    uint64_t text_word = 0;
    std::memcpy(&read_word, read + row - 8, 8);
    std::memcpy(&text_word, text + row - 8, 8);
    if (read_word != text_word) return row - std::countl_zero(read_word ^ text_word) / 8;
  }
  while (row > 0 && read[row - 1] == text[row - 1]) --row;
  return row;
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
