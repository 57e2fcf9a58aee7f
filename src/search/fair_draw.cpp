// A read with more equally good places than can be located must still have the same chance of each. Limits on
// loci do not give that: they take the strand with fewer copies first. So a few loci are drawn for the
// purpose.

#include "search/fair_draw.hpp"

#include "core/hash.hpp"

namespace shrew {

SegmentMask unfollowed_on_either(const SeedLayout& layout, UnfollowedSeeds unfollowed) {
  SegmentMask either = unfollowed[kForwardStrand];
  for (SegmentMask left = unfollowed[kReverseStrand]; left != 0; left &= left - 1)
    either |= SegmentMask{1} << (layout.count - 1 - std::countr_zero(left));
  return either;
}

void draw_occurrences(std::span<const SeedMatch> matches, const SeedLayout& layout,
                      UnfollowedSeeds unfollowed, uint32_t count, uint32_t hash, Locator& locator,
                      ThreadId thread) {
  const SegmentMask either = unfollowed_on_either(layout, unfollowed);
  const auto segment_of = [&](const SeedMatch& match) {
    return match.strand == kForwardStrand ? match.seed : layout.count - 1 - match.seed;
  };
  std::array<uint64_t, kMaxSegments> occurrences{};
  for (const SeedMatch& match : matches)
    if (match.kind != SeedMatch::Kind::kAltCopies) occurrences[segment_of(match)] += match.count;

  // A segment that also belongs to a far larger family would swamp the draw.
  std::array<uint64_t, kMaxSegments> sorted{};
  size_t segments = 0;
  for (SegmentMask left = either; left != 0; left &= left - 1)
    sorted[segments++] = occurrences[std::countr_zero(left)];
  std::sort(sorted.begin(), sorted.begin() + segments);
  const uint64_t most = std::min(2 * sorted[segments / 2], SeedMatch::kMostCount - 1);
  const auto takes_part = [&](const SeedMatch& match) {
    return match.kind != SeedMatch::Kind::kAltCopies && (either >> segment_of(match) & 1) != 0 &&
           occurrences[segment_of(match)] <= most;
  };

  uint64_t total = 0;
  for (const SeedMatch& match : matches) total += takes_part(match) ? match.count : 0;
  if (total == 0) return;
  // Evenly spaced from a random start, in units of 1 / count.
  uint64_t next = scramble(~uint64_t{hash}) % total;
  uint64_t passed = 0;
  for (const SeedMatch& match : matches) {
    if (!takes_part(match)) continue;
    for (; next / count < passed + match.count; next += total)
      locate_match(match, {match.first + next / count - passed, 1}, layout, Locus::kDrawn, match.walk_steps,
                   locator, thread);
    passed += match.count;
  }
}

}  // namespace shrew
