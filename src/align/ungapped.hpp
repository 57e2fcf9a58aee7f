// The best stretch of one diagonal, by Kadane's method, stepping from mismatch to mismatch. Invariant: the
// open stretch is the best that ends at the last mismatch. Most diagonals are chance, so where no stretch is
// open it jumps to the next run of matches that outweighs a mismatch.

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

/// Where up to 64 bases differ.
struct Mismatches {
  static constexpr uint32_t kMostBases = 64;

  Mismatches(const Base* read, const Base* text, uint32_t count) {
    uint64_t codes = 0;
    uint32_t at = 0;
    for (uint64_t read_word = 0, text_word = 0; at + 8 <= count; at += 8) {
      std::memcpy(&read_word, read + at, 8);
      std::memcpy(&text_word, text + at, 8);
      // Codes are below 8, so adding 7 carries into bit 3 of just the bytes that differ. The product gathers
      // those.
      const uint64_t differ = ((read_word ^ text_word) + 0x0707070707070707) >> 3 & 0x0101010101010101;
      bits |= differ * 0x0102040810204080 >> 56 << at;
      codes |= read_word | text_word;
    }
    for (; at < count; ++at) {
      bits |= uint64_t{read[at] != text[at]} << at;
      codes |= read[at] | text[at];
    }
    has_ambiguous = (codes & 0x0404040404040404) != 0;
  }

  uint64_t bits = 0;
  bool has_ambiguous = false;
};

/// Calls `visit(offset)` for each offset from `begin` to `end` at which the two differ.
template <class Visit>
void for_each_mismatch(const Base* read, const Base* text, uint32_t begin, uint32_t end, Visit visit) {
  for (uint32_t from = begin; from < end; from += Mismatches::kMostBases) {
    const Mismatches mismatches(read + from, text + from, std::min(end - from, +Mismatches::kMostBases));
    for (uint64_t left = mismatches.bits; left != 0; left &= left - 1) visit(from + std::countr_zero(left));
  }
}

/// The best alignment of the bases from `first` to `last`, unless that is a run of under five matches. `text`
/// is as long as `read`. Of equal scores the shorter wins, as in BWA-MEM.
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
  for (uint32_t from = first; from < last; from += Mismatches::kMostBases) {
    const Mismatches mismatches(&read[from], &text[from], std::min(last - from, +Mismatches::kMostBases));
    uint64_t hopeless = mismatches.bits;  // As the start of a stretch.
    for (int run = 1; run < 5 && scoring.perfect(run) <= scoring.mismatch && !mismatches.has_ambiguous; ++run)
      hopeless |= mismatches.bits >> run;
    for (uint64_t left = mismatches.bits; left != 0;) {
      const uint32_t offset = std::countr_zero(left);
      match_up_to(from + offset);
      open.score -= scoring.penalty(read[from + offset], text[from + offset]);
      open.end = from + offset + 1;
      left &= left - 1;
      if (open.score > -left_clip) continue;
      const uint64_t starts = ~hopeless & ~uint64_t{0} << offset;
      open = {-left_clip, from + std::countr_zero(starts), from + std::countr_zero(starts)};
      left &= starts | -starts;
    }
  }
  match_up_to(last);
  return best;
}

/// The same for the whole read.
[[nodiscard]] inline Ungapped best_ungapped(Bases read, Bases text, const Scoring& scoring, Strand strand) {
  return best_ungapped(read, text, 0, read.size(), scoring, scoring.left_clip(strand),
                       scoring.right_clip(strand));
}

}  // namespace shrew
