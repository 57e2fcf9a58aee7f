// Compares suffixes in the text, a word at a time, where their ranks do not settle it. What earlier
// comparisons have matched is not read again, so a tandem array costs linear time. Invariant: separators are
// smaller than all bases and differ from each other, so no two suffixes are equal.

#include "blocksort/suffix_order.hpp"

#include <algorithm>
#include <tuple>

namespace shrew {
namespace {

constexpr uint64_t kHeadSymbols = 64 * kKiB;
/// Shorter matches are quicker to find again than to remember.
constexpr uint64_t kLongMatch = 64;
constexpr size_t kMaxShifts = 1024;

SymbolWord read(Offset offset, TextWindow* near, TextWindow& far) {
  return (near != nullptr && near->holds(offset) ? *near : far).at(offset);
}

}  // namespace

Comparison SuffixComparer::compare(Offset left, Offset right, uint64_t known, uint64_t limit,
                                   TextWindow* near_left, TextWindow* near_right) {
  for (uint64_t shared = known; shared < limit; shared += SymbolWord::kSymbols) {
    const SymbolWord a = read(left + shared, near_left, left_);
    const SymbolWord b = read(right + shared, near_right, right_);
    const uint64_t different = a.bases ^ b.bases;
    const uint64_t separators = a.separators | b.separators;
    if ((different | separators) == 0) continue;
    const unsigned at = std::min(std::countr_zero(different) / 2, std::countr_zero(separators));
    const bool a_ends = (a.separators >> at & 1) != 0;
    const bool b_ends = (b.separators >> at & 1) != 0;
    if (a_ends && b_ends) return {shared + at, left > right};
    if (a_ends || b_ends) return {shared + at, b_ends};
    return {shared + at, (a.bases >> 2 * at & 3) > (b.bases >> 2 * at & 3)};
  }
  return {std::max(known, limit), false};
}

Pivot::Pivot(const SortText& text, Offset offset)
    : offset_(offset), head_(text, kHeadSymbols), comparer_(text) {
  std::ignore = head_.descend_to(offset + kHeadSymbols, offset);
}

bool Pivot::is_exceeded_by(Offset offset, TextWindow& window, Matches& matches) {
  const Comparison result = compare(offset, window, matches);
  if (result.shared >= kLongMatch) {
    auto& stack = matches.stack_;
    while (!stack.empty() && std::bit_width(stack.back().with_pivot.shared) <= std::bit_width(result.shared))
      stack.pop_back();
    stack.push_back({offset, result});
  }
  return result.greater;
}

Comparison Pivot::compare(Offset offset, TextWindow& window, const Matches& matches) {
  uint64_t known = 0;
  for (size_t i = matches.stack_.size(); i-- > 0;) {
    const auto& [match_offset, match] = matches.stack_[i];
    const uint64_t distance = match_offset - offset;
    const Comparison direct = comparer_.compare(offset, offset_, known, distance, &window, &head_);
    if (direct.shared < distance) return direct;
    // What is left is the earlier match against the pivot shifted by `distance`. Both have been compared with
    // the pivot, and the one that leaves it first decides.
    const Comparison shifted = compare_shifted(distance);
    if (match.shared < shifted.shared) return {distance + match.shared, match.greater};
    if (shifted.shared < match.shared) return {distance + shifted.shared, shifted.greater};
    known = distance + match.shared;
  }
  return comparer_.compare(offset, offset_, known, SuffixComparer::kNoLimit, &window, &head_);
}

Comparison Pivot::compare_shifted(uint64_t shift) {
  if (const auto found = shifted_.find(shift); found != shifted_.end()) return found->second;
  if (shifted_.size() == kMaxShifts) shifted_.clear();
  return shifted_[shift] =
             comparer_.compare(offset_, offset_ + shift, 0, SuffixComparer::kNoLimit, &head_, &head_);
}

}  // namespace shrew
