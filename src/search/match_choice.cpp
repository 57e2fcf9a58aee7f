// Spends a read's allowance of positions on its rarest matches. Invariant: the caller learns what was left
// out, so that the proof never counts on it.

#include "search/match_choice.hpp"

#include "core/hash.hpp"

namespace shrew {

UnfollowedSeeds locate_rarest_seeds(std::span<const SeedMatch> matches, const SeedLayout& layout,
                                    const LocateLimits& limits, Locator& locator, ThreadId thread) {
  struct Seed {
    uint32_t cost;
    uint32_t begin;  ///< Of its matches.
    uint32_t end;
  };
  std::array<Seed, 2 * kMaxSeeds> storage;
  size_t count = 0;
  uint64_t total = 0;
  for (uint32_t i = 0; i < matches.size(); ++i) {
    const SeedMatch& match = matches[i];
    if (i == 0 || match.seed != matches[i - 1].seed || match.strand != matches[i - 1].strand)
      storage[count++] = {0, i, i};
    // A row that has to walk costs a few steps more than a sample, and deepens the batch by whole sweeps.
    const uint32_t cost = match.count * (match.walk_steps > 0 ? 2 : 1);
    storage[count - 1].cost += cost;
    ++storage[count - 1].end;
    total += cost;
  }
  const std::span<Seed> seeds(storage.data(), count);
  if (total > limits.per_read)
    std::ranges::sort(seeds, {}, [](Seed seed) { return std::pair(seed.cost, seed.begin); });

  UnfollowedSeeds unfollowed{};
  uint64_t spent = 0;
  for (const Seed seed : seeds) {
    const SeedMatch& first = matches[seed.begin];
    if (seed.cost > limits.per_seed || spent + seed.cost > limits.per_read) {
      if (first.seed < kMaxSegments) unfollowed[first.strand] |= SegmentMask{1} << first.seed;
      continue;
    }
    spent += seed.cost;
    const auto seed_begin = static_cast<int32_t>(layout.end(first.seed) - layout.length);
    for (const SeedMatch& match : matches.subspan(seed.begin, seed.end - seed.begin)) {
      const LocusLabel label{match.read, match.strand, match.seed, seed_begin + match.unmatched};
      if (match.walk_steps == 0) {
        locator.add_samples(thread, {match.first, match.count}, label);
      } else {
        locator.add_rows(thread, {match.first, match.count}, match.walk_steps, label);
      }
    }
  }
  return unfollowed;
}

void PartialMatchChoice::locate(std::span<const PartialMatch> matches, Locator& locator, ThreadId thread) {
  for (const PartialMatch& match : matches) {
    if (match.kind == PartialMatch::Kind::kOverflow) overflow_ = match.edits;
    if (match.edits >= overflow_) {
      proven_ = std::min(proven_, match.edits - 1);
      continue;
    }
    // Leave room for the other matches, and spend little on guesses.
    const uint64_t share =
        match.kind == PartialMatch::Kind::kMatch ? divide_up(rows_left_, 2) : rows_left_ / 4;
    const uint64_t taken = std::min(match.rows.count, share);
    if (taken < match.rows.count && match.kind == PartialMatch::Kind::kMatch)
      proven_ = std::min(proven_, match.edits - 1);
    rows_left_ -= taken;

    const LocusLabel label{match.read, match.strand, seed_, match.offset};
    const uint64_t skipped = taken < match.rows.count ? scramble(hash_) % match.rows.count : 0;
    const uint64_t before_end = std::min(taken, match.rows.count - skipped);
    locator.add_rows(thread, {match.rows.first + skipped, before_end}, sampling_step_, label);
    locator.add_rows(thread, {match.rows.first, taken - before_end}, sampling_step_, label);
  }
}

}  // namespace shrew
