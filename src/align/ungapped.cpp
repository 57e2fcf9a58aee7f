// The best stretch of one diagonal, by Kadane's method. No branch predictor can tell where the mismatches
// are, so it looks up eight bases at a time in a table. Invariant: `open` is the best stretch that ends with
// the last base so far.
//
// A stretch is held as its rank: one number with the score in the highest bits, then the end negated, and
// then the beginning. So the greater rank is the better stretch, and ranks can be added.

#include "align/ungapped.hpp"

namespace shrew {
namespace {

constexpr int64_t kBeginRank = 1;
constexpr int64_t kEndRank = -(int64_t{1} << 16);
constexpr int64_t kPointRank = int64_t{1} << 32;
/// Added to each end, so that it borrows nothing from the score.
constexpr int64_t kFirstEndRank = -kEndRank * UINT16_MAX;
constexpr int64_t kNoRank = INT64_MIN / 4;

Ungapped stretch_of(int64_t rank) {
  return {static_cast<int>(rank >> 32), static_cast<uint16_t>(rank), static_cast<uint16_t>(~rank >> 16)};
}

/// Closes up the lower bits of eight bases. Base `i` comes to bit_of_base(i).
unsigned mismatches_of(uint16_t bits) { return (bits | bits >> 7) & 0xff; }
unsigned bit_of_base(unsigned base) { return 2 * (base % 4) + base / 4; }

}  // namespace

Diagonal::Diagonal(const Scoring& scoring) {
  const auto single = [](int score) {
    const int64_t rank = score * kPointRank;
    return Group{rank, rank + kEndRank, rank, rank + kEndRank};
  };
  singles_ = {single(scoring.match), single(-scoring.mismatch), {}, single(-Scoring::kAmbiguousPenalty)};
  for (unsigned mismatches = 0; mismatches < groups_.size(); ++mismatches) {
    Group group{0, kNoRank, kNoRank, kNoRank};
    for (unsigned base = 0; base < kGroupBases; ++base) {
      const int64_t own = singles_[mismatches >> bit_of_base(base) & 1].whole;
      const int64_t end = (base + 1) * kEndRank;
      group.whole += own;
      group.suffix = std::max(group.suffix, base * kBeginRank) + own;
      group.prefix = std::max(group.prefix, group.whole + end);
      group.inside = std::max(group.inside, group.suffix + end);
    }
    groups_[mismatches] = group;
  }
}

Ungapped Diagonal::best(uint32_t first, uint32_t last, int left_clip, int right_clip) const {
  first = std::min(std::max(first, inside_begin_), last);
  last = std::max(std::min(last, inside_end_), first);

  uint32_t at = first;
  int64_t begin_here = -left_clip * kPointRank + at * kBeginRank;
  int64_t end_here = -right_clip * kPointRank + kFirstEndRank + at * kEndRank;
  int64_t best = begin_here + end_here;
  int64_t open = first == 0 ? 0 : kNoRank;
  const auto add = [&](const Group& group, uint32_t bases) {
    best = std::max(best, std::max(open + group.prefix, begin_here + group.inside) + end_here);
    open = std::max(open + group.whole, begin_here + group.suffix);
    at += bases;
    begin_here += bases * kBeginRank;
    end_here += bases * kEndRank;
  };
  const auto add_singly = [&](uint32_t end) {
    while (at < end) add(singles_[words_[at / kPackedWordBases] >> 2 * (at % kPackedWordBases) & 3], 1);
  };

  add_singly(std::min<uint32_t>(round_up(first, kGroupBases), last));
  while (at + kGroupBases <= last) {
    uint16_t bits = 0;
    std::memcpy(&bits, reinterpret_cast<const std::byte*>(words_.data()) + at / 4, sizeof bits);
    if ((bits & ~kDiffers) == 0) [[likely]] {
      add(groups_[mismatches_of(bits)], kGroupBases);
    } else {
      add_singly(at + kGroupBases);
    }
  }
  add_singly(last);
  if (last == size_ && last > first) best = std::max(best, open + end_here + right_clip * kPointRank);
  return stretch_of(best);
}

void Diagonal::mark_others(const PackedString& string) {
  for (size_t i = 0; i < words_.size(); ++i) words_[i] |= string.others()[i];
  const Bases codes = string.codes();
  while (inside_begin_ < inside_end_ && codes[inside_begin_] == kOutsideContig) ++inside_begin_;
  while (inside_begin_ < inside_end_ && codes[inside_end_ - 1] == kOutsideContig) --inside_end_;
}

}  // namespace shrew
