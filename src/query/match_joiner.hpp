#pragma once

#include <functional>
#include <vector>

#include "query/anchors.hpp"

namespace shrew {

/// Finds the matches that hold an anchor, by following each site from anchor to anchor for as long as it
/// continues.
class MatchJoiner {
 public:
  /// The most that a joiner holds.
  static constexpr uint64_t kMemoryBytes = 128 * TileAnchor::kMostSites;
  /// Hears the match [begin, end) of the query, with all its sites in order.
  using Report = std::function<void(uint64_t begin, uint64_t end, std::span<const Site>)>;

  explicit MatchJoiner(uint64_t least_count) : least_count_(least_count) {}

  /// Takes the anchors of each query in order, and reports the matches whose last anchor is this one's.
  /// `last` says that the query has no further anchor.
  void pass(const Anchors& anchors, const TileAnchor& anchor, const Stretch& stretch, bool last,
            const Report& report);

 private:
  /// A maximal match of the query on one diagonal.
  struct DiagonalMatch {
    Strand strand;
    int64_t diagonal;
    uint64_t begin;
    uint64_t end;

    [[nodiscard]] std::pair<Strand, int64_t> line() const { return {strand, diagonal}; }
  };

  void report_maximal(uint64_t open_end, const Report& report);

  const uint64_t least_count_;
  std::vector<DiagonalMatch> matches_;
  std::vector<DiagonalMatch> earlier_matches_;  ///< Those of the last anchor, by line.
  std::vector<DiagonalMatch> open_;
  std::vector<Site> sites_;
};

}  // namespace shrew
