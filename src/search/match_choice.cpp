// Spends a read's allowance of positions on its rarest matches. Invariant: the caller learns what was left
// out, so that the proof never counts on it.

#include "search/match_choice.hpp"

namespace shrew {

namespace {

/// A read's seeds, in the order in which they are located.
class SeedsByCost {
 public:
  struct Seed {
    uint32_t cost;  ///< Of its occurrences outside ALT contigs.
    uint32_t alt_copies;
    uint32_t begin;  ///< Of its matches.
    uint32_t end;
  };

  SeedsByCost(std::span<const SeedMatch> matches, const LocateLimits& limits) : matches_(matches) {
    uint64_t total = 0;
    for (uint32_t i = 0; i < matches.size(); ++i) {
      const SeedMatch& match = matches[i];
      if (i == 0 || match.seed != matches[i - 1].seed || match.strand != matches[i - 1].strand)
        seeds_[count_++] = {0, 0, i, i};
      Seed& seed = seeds_[count_ - 1];
      ++seed.end;
      if (match.kind == SeedMatch::Kind::kAltCopies) {
        seed.cost -= match.count * cost_of_one(matches[i - 1]);
        seed.alt_copies += match.count;
      } else {
        seed.cost += match.count * cost_of_one(match);
        total += match.count * cost_of_one(match);
      }
    }
    if (total > limits.per_seed)
      std::ranges::sort(std::span(seeds_).first(count_), {},
                        [](Seed seed) { return std::pair(seed.cost, seed.begin); });
    for (uint64_t spent = 0, alt_copies = 0; followed_ < count_; ++followed_) {
      const Seed& seed = seeds_[followed_];
      spent += seed.cost;
      alt_copies += seed.alt_copies;
      if (seed.cost > limits.per_seed || spent > limits.per_read || alt_copies > kMostAltLoci) break;
    }
  }

  [[nodiscard]] std::span<const Seed> unfollowed() const {
    return std::span(seeds_).first(count_).subspan(followed_);
  }

  /// The loci of seeds that cost at most `telling_cost` are marked so. The rows of those that cost more than
  /// `thorough_cost` walk only half way, which finds half of them.
  void locate_followed(const SeedLayout& layout, uint32_t telling_cost, uint32_t thorough_cost,
                       Locator& locator, ThreadId thread) const {
    for (const Seed seed : std::span(seeds_).first(followed_)) {
      const uint32_t share = seed.cost > thorough_cost ? 2 : 1;
      const uint8_t telling = telling_cost > 0 && seed.cost <= telling_cost ? Locus::kTelling : 0;
      for (const SeedMatch& match : matches_.subspan(seed.begin, seed.end - seed.begin))
        locate_match(match, {match.first, match.count}, layout, match.seed | telling,
                     divide_up(match.walk_steps, share), locator, thread);
    }
  }

 private:
  /// A row that has to walk costs a few steps more than a sample, and deepens the batch by whole sweeps.
  [[nodiscard]] static uint32_t cost_of_one(const SeedMatch& match) {
    return match.kind == SeedMatch::Kind::kRows ? 2 : 1;
  }

  std::span<const SeedMatch> matches_;
  std::array<Seed, 2 * kMaxSeeds> seeds_;
  size_t count_ = 0;
  size_t followed_ = 0;
};

}  // namespace

UnfollowedSeeds locate_rarest_segments(std::span<const SeedMatch> matches, const SeedLayout& layout,
                                       const LocateLimits& limits, Locator& locator, ThreadId thread) {
  const SeedsByCost seeds(matches, limits);
  seeds.locate_followed(layout, 0, UINT32_MAX, locator, thread);
  UnfollowedSeeds unfollowed{};
  for (const SeedsByCost::Seed seed : seeds.unfollowed())
    unfollowed[matches[seed.begin].strand] |= SegmentMask{1} << matches[seed.begin].seed;
  return unfollowed;
}

void locate_rarest_seeds(std::span<const SeedMatch> matches, const SeedLayout& layout,
                         const LocateLimits& limits, Locator& locator, AdaptiveSeeds& adaptive,
                         uint32_t adaptive_rows, ThreadId thread) {
  constexpr uint32_t kTellingCost = 6;
  // Where one seed's walks stop, those of the seed before it start, so a long match is still found.
  constexpr uint32_t kThoroughCost = 40;
  const SeedsByCost seeds(matches, limits);
  seeds.locate_followed(layout, kTellingCost, kThoroughCost, locator, thread);
  for (const SeedsByCost::Seed seed : seeds.unfollowed()) {
    const SeedMatch& match = matches[seed.begin];
    const bool has_rows = match.kind == SeedMatch::Kind::kRows && match.count < SeedMatch::kMostCount;
    adaptive.add(thread, {match.read, match.strand, match.seed, static_cast<int32_t>(layout.end(match.seed))},
                 layout.length, has_rows ? std::optional(Interval{match.first, match.count}) : std::nullopt,
                 std::min(AdaptiveSeeds::kMostRows, divide_up(adaptive_rows, seeds.unfollowed().size())));
  }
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

    locator.add_some_rows(thread, match.rows, taken, hash_,
                          {match.read, match.strand, Locus::kNoSeed, match.offset});
  }
}

}  // namespace shrew
