// The best stretch of one diagonal, by Kadane's method, stepping from mismatch to mismatch. Invariant: the
// open stretch is the best that ends at the last mismatch. Most diagonals are chance, so where no stretch is
// open it jumps to the next run of matches that outweighs a mismatch.

#pragma once

#include <bit>

#include "align/scoring.hpp"
#include "core/packed_string.hpp"

namespace shrew {

/// The best alignment of a read on one diagonal.
struct Ungapped {
  int score;  ///< Clip penalties included.
  uint32_t begin;
  uint32_t end;
};

/// Where a read differs from the text that it faces.
class Diagonal {
 public:
  explicit Diagonal(const Scoring& scoring) : scoring_(scoring) {}

  /// `text` is as long as `read`.
  void compare(const PackedString& read, const PackedString& text) {
    size_ = inside_end_ = read.size();
    inside_begin_ = 0;
    words_.resize(read.words().size());
    for (size_t i = 0; i < words_.size(); ++i) {
      const uint64_t differ = read.words()[i] ^ text.words()[i];
      words_[i] = (differ | differ >> 1) & kDiffers;
      asm volatile("");  // Vectors would have to wait for the single words that were just stored.
    }
    if (!read.is_plain()) mark_others(read);
    if (!text.is_plain()) mark_others(text);
  }

  /// The best alignment of the bases from `first` to `last`, unless that is a run of under five matches. Of
  /// equal scores the shorter wins, as in BWA-MEM. Inlined, its loop would run out of registers.
  [[nodiscard, gnu::noinline]] Ungapped best(uint32_t first, uint32_t last, int left_clip,
                                             int right_clip) const {
    first = std::min(std::max(first, inside_begin_), last);
    last = std::max(std::min(last, inside_end_), first);
    const int match = scoring_.match;
    const int mismatch = scoring_.mismatch;

    Ungapped best{-left_clip - right_clip, first, first};
    Ungapped open{first > 0 ? -left_clip : 0, first, first};  // The best that ends at the last mismatch.
    const auto match_up_to = [&](uint32_t end, int clip) {
      open.score += match * static_cast<int>(end - open.end);
      if (open.score - clip > best.score && end > open.begin) best = {open.score - clip, open.begin, end};
    };
    for (uint32_t from = round_down(first, kPackedWordBases); from < last; from += kPackedWordBases) {
      uint64_t word = words_[from / kPackedWordBases];
      if (from < first) word &= ~low_bits(2 * (first - from));
      if (last - from < kPackedWordBases) word &= low_bits(2 * (last - from));
      uint64_t hopeless = word;  // As the start of a stretch.
      for (int run = 1; run < 5 && match * run <= mismatch && (word & ~kDiffers) == 0; ++run)
        hopeless |= word >> 2 * run;
      for (uint64_t left = word & kDiffers; left != 0;) {
        const uint32_t bit = std::countr_zero(left);
        match_up_to(from + bit / 2, right_clip);
        open.score -= (word >> bit & 2) != 0 ? Scoring::kAmbiguousPenalty : mismatch;
        open.end = from + bit / 2 + 1;
        left &= left - 1;
        if (open.score > -left_clip) continue;
        const uint64_t starts = ~hopeless & kDiffers << bit;
        const uint32_t start = from + std::countr_zero(starts) / 2;
        open = {-left_clip, start, start};
        left &= starts | -starts;
      }
    }
    match_up_to(last, last < size_ ? right_clip : 0);
    return best;
  }

 private:
  /// Each base has two bits. The lower is set where the two differ, and the higher too where one is an N.
  static constexpr uint64_t kDiffers = 0x5555555555555555;

  void mark_others(const PackedString& string) {
    for (size_t i = 0; i < words_.size(); ++i) words_[i] |= string.others()[i];
    const Bases codes = string.codes();
    while (inside_begin_ < inside_end_ && codes[inside_begin_] == kOutsideContig) ++inside_begin_;
    while (inside_begin_ < inside_end_ && codes[inside_end_ - 1] == kOutsideContig) --inside_end_;
  }

  Scoring scoring_;
  std::vector<uint64_t> words_;
  uint32_t size_ = 0;
  uint32_t inside_begin_ = 0;  ///< Of the bases that face the contig.
  uint32_t inside_end_ = 0;
};

}  // namespace shrew
