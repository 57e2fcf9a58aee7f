#pragma once

#include <span>

#include "search/adaptive_seeds.hpp"
#include "search/locator.hpp"
#include "search/pruning_search.hpp"
#include "search/seed_search.hpp"

namespace shrew {

/// How many positions one read may have located. Each costs a look at the text later on.
struct LocateLimits {
  uint64_t per_seed;
  uint64_t per_read = UINT64_MAX;
};

/// Positions on ALT contigs count against this limit alone.
inline constexpr uint64_t kMostAltLoci = 12'000;

/// Which of a read's segments have been left unlocated, by strand.
using UnfollowedSeeds = std::array<SegmentMask, 2>;

/// Locates `some` of the samples or rows of `match`, and labels them with `seed`.
inline void locate_match(const SeedMatch& match, Interval some, const SeedLayout& layout, uint8_t seed,
                         uint32_t walk_steps, Locator& locator, ThreadId thread) {
  const LocusLabel label{match.read, match.strand, seed,
                         static_cast<int32_t>(layout.end(match.seed) - layout.length + match.unmatched)};
  if (match.kind == SeedMatch::Kind::kSamples) locator.add_samples(thread, some, label);
  if (match.kind == SeedMatch::Kind::kRows) locator.add_rows(thread, some, walk_steps, label);
}

/// Locates a read's rarest segments. `matches` are all of that read's, sorted.
UnfollowedSeeds locate_rarest_segments(std::span<const SeedMatch> matches, const SeedLayout& layout,
                                       const LocateLimits& limits, Locator& locator, ThreadId thread);

/// The same for overlapping seeds. The loci of very rare ones are marked as telling, and those that are left
/// over go to `adaptive`, where they share `adaptive_rows`.
void locate_rarest_seeds(std::span<const SeedMatch> matches, const SeedLayout& layout,
                         const LocateLimits& limits, Locator& locator, AdaptiveSeeds& adaptive,
                         uint32_t adaptive_rows, ThreadId thread);

/// Locates what the pruning search found for one read, the fewest edits first.
class PartialMatchChoice {
 public:
  struct Rules {
    uint32_t edits;                       ///< What the search allowed.
    uint64_t most_rows = UINT64_MAX / 2;  ///< For all of the read's matches.
    uint32_t hash = 0;                    ///< Picks the rows of an interval that has too many.
  };

  explicit PartialMatchChoice(const Rules& rules)
      : proven_(static_cast<int>(rules.edits)),
        overflow_(rules.edits + 1),
        rows_left_(rules.most_rows),
        hash_(rules.hash) {}

  /// Takes the read's matches in sorted order, in as many calls as it needs.
  void locate(std::span<const PartialMatch> matches, Locator& locator, ThreadId thread);
  /// Every alignment with at most this many edits has a locus. May be -1.
  [[nodiscard]] int proven() const { return proven_; }

 private:
  int proven_;
  uint32_t overflow_;
  uint64_t rows_left_;
  uint32_t hash_;
};

}  // namespace shrew
