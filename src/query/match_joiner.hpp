#pragma once

#include <functional>
#include <vector>

#include "query/cuts.hpp"

namespace shrew {

/// Finds the matches that hold an anchor, by following each site from cut to cut for as long as it continues.
class MatchJoiner {
 public:
  /// The most that a joiner holds.
  static constexpr uint64_t kMemoryBytes = 128 * Cut::kMostSites;
  /// Hears the match [begin, end) of the query, with all its sites in order.
  using Report = std::function<void(uint64_t begin, uint64_t end, std::span<const Site>)>;

  explicit MatchJoiner(uint64_t least_count) : least_count_(least_count) {}

  /// Takes the cuts of each query in order, and reports the matches whose last anchor is this one's.
  /// `last` says that the query has no further cut.
  void pass(const Cuts& cuts, const Cut& cut, const Stretch& stretch, bool last, const Report& report);

 private:
  /// A maximal match of the query on one diagonal.
  struct Run {
    Strand strand;
    int64_t diagonal;
    uint64_t begin;
    uint64_t end;

    [[nodiscard]] std::pair<Strand, int64_t> line() const { return {strand, diagonal}; }
  };

  void report_maximal(uint64_t open_end, const Report& report);

  const uint64_t least_count_;
  std::vector<Run> runs_;
  std::vector<Run> earlier_runs_;  ///< Those of the last cut, by line.
  std::vector<Run> open_;
  std::vector<Site> sites_;
};

}  // namespace shrew
