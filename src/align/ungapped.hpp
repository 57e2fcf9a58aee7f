// The best stretch of one diagonal, by Kadane's method, stepping from mismatch to mismatch. Invariant: the
// open stretch is the best that ends at the last mismatch.

#pragma once

#include <bit>
#include <cstring>

#include "align/scoring.hpp"

namespace shrew {

/// The best alignment of a read on one diagonal.
struct Ungapped {
  int score;  ///< Clip penalties included.
  uint32_t begin;
  uint32_t end;
};

/// Calls `visit(offset)` for each offset from `begin` to `end` at which the two differ.
template <class Visit>
void for_each_mismatch(const Base* read, const Base* text, uint32_t begin, uint32_t end, Visit visit) {
  uint32_t at = begin;
  for (; at + 8 <= end; at += 8) {
    uint64_t read_word = 0;
    uint64_t text_word = 0;
    std::memcpy(&read_word, read + at, 8);
    std::memcpy(&text_word, text + at, 8);
    // Codes are below 8, so adding 7 carries into bit 3 of just the bytes that differ.
    for (uint64_t differ = ((read_word ^ text_word) + 0x0707070707070707) & 0x0808080808080808; differ != 0;
         differ &= differ - 1)
      visit(at + std::countr_zero(differ) / 8);
  }
  for (; at < end; ++at)
    if (read[at] != text[at]) visit(at);
}

/// The best alignment of the bases from `first` to `last`. `text` is as long as `read`. Of equal scores the
/// shorter wins, as in BWA-MEM.
[[nodiscard]] inline Ungapped best_ungapped(Bases read, Bases text, uint32_t first, uint32_t last,
                                            const Scoring& scoring, int left_clip, int right_clip) {
  while (first < last && text[first] == kOutsideContig) ++first;
  while (first < last && text[last - 1] == kOutsideContig) --last;

  Ungapped best{-left_clip - right_clip, first, first};
  Ungapped open{first > 0 ? -left_clip : 0, first, first};  // The best that ends at the last mismatch.
  const auto match_up_to = [&](uint32_t end) {
    open.score += scoring.perfect(end - open.end);
    const int closed = open.score - (end < read.size() ? right_clip : 0);
    if (closed > best.score && end > open.begin) best = {closed, open.begin, end};
  };
  for_each_mismatch(read.data(), text.data(), first, last, [&](uint32_t at) {
    match_up_to(at);
    open.score -= scoring.penalty(read[at], text[at]);
    open.end = at + 1;
    open.begin = open.score <= -left_clip ? at + 1 : open.begin;
    open.score = std::max(open.score, -left_clip);
  });
  match_up_to(last);
  return best;
}

/// The same for the whole read.
[[nodiscard]] inline Ungapped best_ungapped(Bases read, Bases text, const Scoring& scoring, Strand strand) {
  return best_ungapped(read, text, 0, read.size(), scoring, scoring.left_clip(strand),
                       scoring.right_clip(strand));
}

}  // namespace shrew
