#pragma once

#include <map>
#include <vector>

#include "modes/aln/aln_hit.hpp"

namespace shrew {

/// Counts the places of one read, and holds the best of them. Of equally good places, each has the same
/// chance of coming first, whether or not all were located.
class HitTally {
 public:
  /// A penalty, and a number of differences.
  using Rank = std::pair<uint32_t, uint32_t>;

  HitTally(uint32_t hash, uint32_t most_kept) : hash_(hash), most_kept_(most_kept) {}

  /// For ungapped places that are only counted. The `drawn` hits of that rank, which stand for them, follow.
  void add_unlocated(Rank rank, uint64_t count, uint64_t drawn);
  /// Takes them in sorted order.
  void add(const AlnHit& hit);
  /// The best first.
  [[nodiscard]] std::span<const AlnHit> finish();

  [[nodiscard]] const std::map<Rank, uint64_t>& places_by_rank() const { return by_rank_; }

 private:
  void judge_next();
  void keep_best();

  const uint32_t hash_;
  const uint32_t most_kept_;
  std::vector<AlnHit> near_;  ///< Those that wait, after the `judged_` that could still hide one of them.
  size_t judged_ = 0;
  std::vector<AlnHit> kept_;
  std::map<Rank, uint64_t> by_rank_;
  std::map<Rank, double> places_per_drawn_;
};

}  // namespace shrew
