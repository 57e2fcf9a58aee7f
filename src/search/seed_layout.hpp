#pragma once

#include <algorithm>

#include "core/read_set.hpp"
#include "index/manifest.hpp"

namespace shrew {

/// One bit for each segment of a read.
using SegmentMask = uint32_t;
inline constexpr uint32_t kMaxSegments = 32;
/// The last two numbers are those of Locus::kDrawn and Locus::kNoSeed.
inline constexpr uint32_t kMaxSeeds = 128;
/// A search task carries this many bases beyond the k-mer table's, which caps the length of a seed.
inline constexpr uint32_t kCarriedBases = 14;
/// No seed of the default segments is shorter, even in the smallest index.
inline constexpr uint32_t kLeastSegmentSeed = kCarriedBases + 1;

/// The shortest exact match that BWA-MEM starts from by default.
inline constexpr uint32_t kBwaSeed = 19;

/// Segment `index` of the `count` that tile a read of `length` begins here.
[[nodiscard]] constexpr uint32_t segment_begin(uint32_t length, uint32_t count, uint32_t index) {
  return length * index / count;
}

/// The exact seeds of one read: `count` stretches of `length` bases, whose ends are spread evenly from
/// `first_end` to the end of the read.
struct SeedLayout {
  uint32_t read_length = 0;
  uint32_t count = 0;
  uint32_t length = 0;
  uint32_t first_end = 0;  ///< 0 if the seeds are the last bases of `count` segments.
  std::pair<uint32_t, uint32_t>
      skipped{};  ///< Seeds within these bases of the read as sequenced are left out.

  /// Whether the seed that begins at `offset` is one of those.
  [[nodiscard]] bool skips(uint32_t offset, Strand strand) const {
    const uint32_t last = strand == kForwardStrand ? offset + length : read_length - offset;
    return last >= skipped.first + length && last <= skipped.second;
  }
  [[nodiscard]] uint32_t end(uint32_t seed) const {
    if (first_end == 0) return segment_begin(read_length, count, seed + 1);
    return count == 1 ? read_length : first_end + (read_length - first_end) * seed / (count - 1);
  }
};

/// The lengths that suit one index. They follow from its size alone.
class SeedLengths {
 public:
  explicit SeedLengths(const IndexShape& shape)
      : shape_(shape),
        rare_(shape.letters_worth((std::bit_width(shape.bases()) + 1) / 2)),
        longest_(shape.kmer_length + kCarriedBases) {}

  /// A random string of this many bases is expected less than once.
  [[nodiscard]] uint32_t rare() const { return rare_; }

  /// The seeds of the default segments have at least this many bases.
  [[nodiscard]] uint32_t least_segment_seed() const { return std::min(kShortestSegment, longest_); }

  /// How many segments a read gets by default. Each has room to become rare and then to pass an SA sample,
  /// so that locating it takes no further steps.
  [[nodiscard]] uint32_t default_segments(uint32_t read_length) const {
    return std::clamp(read_length / std::max(kShortestSegment, rare_ + kDefaultSaStep - 1), 1U, kMaxSegments);
  }

  /// A seed at the end of each of `count` segments. A segment can only occur where its seed does.
  [[nodiscard]] SeedLayout in_segments(uint32_t read_length, uint32_t count) const {
    return {read_length, count, std::min(read_length / count, longest_), 0};
  }

  /// Short seeds that overlap, for a read whose segments are all broken. Where that takes no more than one in
  /// three bases, every exact match that BWA-MEM would start from holds one of them. With a smaller
  /// `least_match` they get shorter and denser, until chance gives each some dozens of occurrences.
  [[nodiscard]] SeedLayout overlapping(uint32_t read_length, uint32_t least_match) const {
    constexpr uint32_t kShortestSeed = 14;
    const uint32_t shortest = std::max(longest_ - kCarriedBases, std::max(rare_, 3U) - 2);
    const uint32_t length = std::min({std::max(kShortestSeed, rare_ + 2), longest_, read_length,
                                      std::max(shape_.letters_worth(least_match), shortest)});
    const uint32_t stride =
        least_match < kBwaSeed
            ? std::clamp(read_length / 25, 1U, std::max(length, least_match) + 1 - length)
            : std::clamp(read_length / 25, 2U, std::max(length + 3, kBwaSeed + 1) - length);
    return {read_length, std::min<uint32_t>(divide_up(read_length - length, stride) + 1, kMaxSeeds - 2),
            length, length};
  }

 private:
  static constexpr uint32_t kShortestSegment = 20;

  IndexShape shape_;
  uint32_t rare_;
  uint32_t longest_;
};

}  // namespace shrew
