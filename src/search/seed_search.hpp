#pragma once

#include <functional>

#include "index/index.hpp"
#include "index/sweep_needs.hpp"
#include "search/seed_layout.hpp"
#include "sweep/by_read.hpp"

namespace shrew {

/// Some occurrences of a seed, or of its last bases. Together, a seed's matches cover all its occurrences.
struct SeedMatch {
  /// Stands for any larger count as well.
  static constexpr uint64_t kMostCount = KmerEntry::kSaturated;

  enum class Kind : uint8_t {
    kSamples,    ///< `first` and `count` are SA samples.
    kRows,       ///< They are rows, for Locator::add_rows.
    kAltCopies,  ///< A note that follows a match: `count` of that match's occurrences lie on ALT contigs.
  };

  uint64_t first : kCoordinateBits;
  uint64_t count : 64 - kCoordinateBits;
  ReadId read;
  Strand strand : 1;
  Kind kind : 7;
  uint8_t seed;
  uint8_t unmatched;   ///< The seed's first bases that this match says nothing about.
  uint8_t walk_steps;  ///< The most that rows have to walk.

  bool operator<(const SeedMatch& other) const { return rough_key() < other.rough_key(); }
  [[nodiscard]] uint64_t rough_key() const {
    return strand << 24 | seed << 16 | unmatched << 8 | static_cast<uint32_t>(kind);
  }
};

/// Finds exact seeds on both strands: one look at the k-mer table, then backward search.
///
/// The search locates as it goes. Every occurrence passes exactly one sampled row in any `sampling_step`
/// consecutive steps, and the sampled rows of an interval are consecutive in the SA file. So noting them over
/// the last steps finds all occurrences with no walk at all, along with a few of the seed's shorter suffixes.
/// An interval of one row starts early, and is done as soon as that row is sampled.
///
/// `layout_of` gives a read's seeds, if any. Samples are not noted for intervals above `most_occurrences`.
/// If the reference has ALT contigs, frequent matches get a note of their copies there.
void find_seeds(Engine& engine, const Index& index, const ReadSet& reads,
                const std::function<SeedLayout(ReadId)>& layout_of, uint32_t most_occurrences,
                ByRead<SeedMatch>& matches);
/// What find_seeds() needs beside `matches`.
[[nodiscard]] SweepNeeds needs_to_find_seeds(bool with_alts);

}  // namespace shrew
