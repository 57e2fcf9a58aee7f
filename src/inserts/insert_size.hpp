#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "align/hit.hpp"

namespace shrew {

/// How the reads of a pair face each other.
enum class Orientation : uint8_t {
  kFR,  ///< Inward.
  kRF,  ///< Outward.
  kFF,  ///< On one strand, with the second read further along it.
  kRR,  ///< On one strand, with the first read further along it.
};
inline constexpr size_t kOrientations = 4;

[[nodiscard]] std::string_view name_of(Orientation orientation);

/// Where a hit's 5' end would lie without clips. Adapters and bad tails leave that end alone.
struct FivePrimeEnd {
  /// It takes the hits of any mode.
  template <class AnyHit>
  FivePrimeEnd(const AnyHit& hit, uint32_t read_length)
      : position(hit.strand == kReverseStrand ? hit.diagonal + read_length : hit.first_diagonal()),
        contig(hit.contig),
        strand(hit.strand) {}

  int64_t position;
  ContigId contig;
  Strand strand;
};

/// How two hits on one contig lie to each other. The size is the distance between their 5' ends.
struct Insert {
  [[nodiscard]] static Insert between(FivePrimeEnd first, FivePrimeEnd second);

  Orientation orientation;
  int64_t size;
};

/// The sizes of the proper pairs of one orientation.
struct InsertModel {
  /// The longest size that is estimated, and the most sizes among which a mate is looked for.
  static constexpr int64_t kLongest = 40'000;
  static constexpr int64_t kLongestGiven = INT32_MAX;

  Orientation orientation = Orientation::kFR;
  int64_t shortest = 1;
  int64_t longest = 1000;
  double mean = 0;
  double deviation = 0;  ///< 0 if all sizes from shortest to longest are alike, as in this default.

  /// A normal distribution, cut off at four deviations unless limits are given.
  [[nodiscard]] static InsertModel normal(double mean, double deviation, std::optional<int64_t> longest = {},
                                          std::optional<int64_t> shortest = {});

  /// Where the other read of a proper pair lies, if it has no gaps. Of a very wide range of sizes, only the
  /// kLongest around the mean count.
  struct MateRange {
    Strand strand;
    int64_t first_diagonal;
    int64_t last_diagonal;
  };
  /// `mate` says which read of the pair `end` belongs to: 0 or 1.
  [[nodiscard]] MateRange range_beside(FivePrimeEnd end, int mate, uint32_t other_length) const;
  [[nodiscard]] bool holds(Insert insert) const {
    return insert.orientation == orientation && insert.size >= shortest && insert.size <= longest;
  }
};

/// All that a library's pairs look like: an InsertModel for each common orientation. Its penalties are
/// chances on the Phred scale, for the mate's being at one given place.
class PairModel {
 public:
  /// A library is taken to have at least this share of improper pairs, from chimeras and variants.
  static constexpr double kLeastImproper = 0.005;

  /// `given` says that the user has set its limits, which then hold for all pairs.
  explicit PairModel(const InsertModel& only = {}, bool given = false);
  /// Without any InsertModel yet.
  explicit PairModel(double improper_share) : improper_share_(improper_share) {}

  /// `share` is of all proper pairs. The commonest comes first. Beyond one for each orientation, adds
  /// nothing.
  void add(const InsertModel& model, double share);

  [[nodiscard]] std::span<const InsertModel> models() const { return std::span(models_).first(count_); }
  [[nodiscard]] double improper_share() const { return improper_share_; }
  [[nodiscard]] double least_penalty() const { return penalties_[0]; }
  /// None if such a pair is improper. A fragment that is shorter than both `read_length`s shows its own size,
  /// so it is never too short.
  [[nodiscard]] std::optional<double> penalty(Insert insert, uint32_t read_length = 0) const;
  [[nodiscard]] bool is_proper(FivePrimeEnd first, FivePrimeEnd second, uint32_t shorter_length) const;

 private:
  std::array<InsertModel, kOrientations> models_;
  std::array<float, kOrientations> penalties_{};  ///< At the mean of each.
  double improper_share_ = kLeastImproper;
  uint8_t count_ = 0;
  bool given_ = false;
};

}  // namespace shrew
