#pragma once

#include "search/match_choice.hpp"

namespace shrew {

/// Locates `count` occurrences of the segments that were `unfollowed` on either strand, as Locus::kDrawn.
/// Each segment is taken together with its reverse complement, and each occurrence has the same chance.
/// `matches` are all of one read's, sorted.
void draw_occurrences(std::span<const SeedMatch> matches, const SeedLayout& layout,
                      UnfollowedSeeds unfollowed, uint32_t count, uint32_t hash, Locator& locator,
                      ThreadId thread);

/// The same for any seeds, from those that have `least_occurrences` or more on the two strands together.
void draw_from_frequent(std::span<const SeedMatch> matches, const SeedLayout& layout,
                        uint64_t least_occurrences, uint32_t count, uint32_t hash, Locator& locator,
                        ThreadId thread);

/// The segments that were not followed on one strand or the other, numbered along the forward strand.
[[nodiscard]] SegmentMask unfollowed_on_either(const SeedLayout& layout, UnfollowedSeeds unfollowed);

}  // namespace shrew
