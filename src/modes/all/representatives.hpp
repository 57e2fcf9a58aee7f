#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "align/edit_distance.hpp"
#include "modes/all/edit_hit.hpp"

namespace shrew {

/// Thins out one read's end-to-end alignments (find_starts) for --all, and picks the primary.
///
/// A start with x edits is left out if one that is kept lies within x bases and has no more edits. A start
/// that the verifier left out leads down to one with x edits in at most E - x bases. So every alignment is
/// represented within E bases.
class Representatives {
 public:
  /// `on_secondary` gets each hit that is kept, apart from the primary.
  Representatives(uint32_t hash, std::function<void(const EditHit&)> on_secondary)
      : hash_(hash), on_secondary_(std::move(on_secondary)) {}

  /// Takes the hits in sorted order.
  void add(const EditHit& hit);
  /// `proven` is the read's ZP.
  [[nodiscard]] std::optional<EditPlacement> finish(uint32_t read_length, int proven);

 private:
  void thin_out();
  void keep(const EditHit& hit);

  uint32_t hash_;
  std::function<void(const EditHit&)> on_secondary_;
  std::vector<EditHit> near_;  ///< Starts that may still stand for each other.
  std::optional<EditHit> best_;
  std::array<uint64_t, kMostEditBand + 1> kept_by_edits_{};
};

}  // namespace shrew
