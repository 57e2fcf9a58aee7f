#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "align/hit.hpp"

namespace shrew {

/// How the reads of a pair face each other.
enum class Orientation : uint8_t {
  kFR,  ///< FR.
  kRF,  ///< RF.
  kFF,  ///< On one strand, with the second read further along it.
  kRR,
};

[[nodiscard]] std::string_view name_of(Orientation orientation);

/// Where a hit's 5' end would lie without clips. Adapters and bad tails leave that end alone.
struct FivePrimeEnd {
  FivePrimeEnd(const Hit& hit, uint32_t read_length)
      : position(hit.diagonal + (hit.strand == kReverseStrand ? read_length : 0)), strand(hit.strand) {}

  int64_t position;
  Strand strand;
};

/// What a proper pair looks like. The insert size is the distance between the 5' ends.
struct InsertModel {
  static constexpr int64_t kLongest = 40'000;

  Orientation orientation = Orientation::kFR;
  int64_t shortest = 1;
  int64_t longest = 1000;
  double mean = 0;
  double deviation = 0;  ///< 0 if all sizes from shortest to longest are alike, as in this default.

  /// A normal distribution, cut off at four deviations unless limits are given.
  [[nodiscard]] static InsertModel normal(double mean, double deviation, std::optional<int64_t> longest = {},
                                          std::optional<int64_t> shortest = {});

  /// Where the other read of a proper pair lies.
  struct MateRange {
    Strand strand;
    int64_t first_diagonal;
    int64_t last_diagonal;
  };
  /// `mate` says which read of the pair `end` belongs to: 0 or 1.
  [[nodiscard]] MateRange range_beside(FivePrimeEnd end, int mate, uint32_t other_length) const;
  [[nodiscard]] bool is_proper(const Hit& first, uint32_t first_length, const Hit& second,
                               uint32_t second_length) const;
  /// How much less likely `size` is than the mean, on the Phred scale.
  [[nodiscard]] double penalty(int64_t size) const;
};

/// A pair whose reads are both placed beyond doubt, on one contig.
struct SurePair {
  FivePrimeEnd first;
  FivePrimeEnd second;
};

/// The default InsertModel if the pairs are too few, or come from too few fragments, as with amplicons.
[[nodiscard]] InsertModel estimate_insert_model(std::span<const SurePair> pairs);

}  // namespace shrew
