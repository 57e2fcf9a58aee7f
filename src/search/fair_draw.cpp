// A read with more equally good places than can be located must still have the same chance of each. Limits on
// loci do not give that: they take the strand with fewer copies first. So a few loci are drawn for the
// purpose.

#include "search/fair_draw.hpp"

#include "core/hash.hpp"

namespace shrew {

namespace {

/// Of each seed together with its reverse complement, numbered along the forward strand.
using Occurrences = std::array<uint64_t, kMaxSeeds>;

uint32_t forward_number(const SeedMatch& match, const SeedLayout& layout) {
  return match.strand == kForwardStrand ? match.seed : layout.count - 1 - match.seed;
}

Occurrences count_occurrences(std::span<const SeedMatch> matches, const SeedLayout& layout) {
  Occurrences occurrences{};
  for (const SeedMatch& match : matches)
    if (match.kind != SeedMatch::Kind::kAltCopies) occurrences[forward_number(match, layout)] += match.count;
  return occurrences;
}

/// Seeds whose `occurrences` are 0 take no part.
void draw(std::span<const SeedMatch> matches, const SeedLayout& layout, const Occurrences& occurrences,
          uint32_t count, uint32_t hash, Locator& locator, ThreadId thread) {
  // A seed that also belongs to a far larger family would swamp the draw.
  Occurrences sorted;
  const auto end =
      std::remove_copy(occurrences.begin(), occurrences.begin() + layout.count, sorted.begin(), 0);
  if (end == sorted.begin()) return;
  std::sort(sorted.begin(), end);
  const uint64_t most = std::min(2 * sorted[(end - sorted.begin()) / 2], SeedMatch::kMostCount - 1);
  const auto takes_part = [&](const SeedMatch& match) {
    const uint64_t own = occurrences[forward_number(match, layout)];
    return match.kind != SeedMatch::Kind::kAltCopies && own > 0 && own <= most;
  };

  uint64_t total = 0;
  for (const SeedMatch& match : matches) total += takes_part(match) ? match.count : 0;
  if (total == 0) return;
  // Evenly spaced from a random start, in units of 1 / count. Within a match they are scattered, since the
  // copies of a repeat have the same order in all matches.
  uint64_t next = scramble(~uint64_t{hash}) % total;
  uint64_t passed = 0;
  for (const SeedMatch& match : matches) {
    if (!takes_part(match)) continue;
    for (; next / count < passed + match.count; next += total)
      locate_match(match, {match.first + scramble(next ^ hash) % match.count, 1}, layout, Locus::kDrawn,
                   match.walk_steps, locator, thread);
    passed += match.count;
  }
}

}  // namespace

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
  Occurrences occurrences = count_occurrences(matches, layout);
  for (uint32_t segment = 0; segment < layout.count; ++segment)
    if ((either >> segment & 1) == 0) occurrences[segment] = 0;
  draw(matches, layout, occurrences, count, hash, locator, thread);
}

void draw_from_frequent(std::span<const SeedMatch> matches, const SeedLayout& layout,
                        uint64_t least_occurrences, uint32_t count, uint32_t hash, Locator& locator,
                        ThreadId thread) {
  Occurrences occurrences = count_occurrences(matches, layout);
  std::ranges::replace_if(
      occurrences, [&](uint64_t own) { return own < least_occurrences; }, 0);
  draw(matches, layout, occurrences, count, hash, locator, thread);
}

}  // namespace shrew
