// Chooses among the end-to-end alignments of a read or a pair. Each read gets one of its hits with the fewest
// edits, and its mate decides only which. Invariant: a MAPQ holds even if a hit lies just beyond the proof.

#pragma once

#include <optional>
#include <span>
#include <vector>

#include "align/edit_distance.hpp"
#include "core/phred.hpp"
#include "inserts/insert_size.hpp"
#include "modes/all/edit_hit.hpp"
#include "sweep/by_read.hpp"

namespace shrew {

/// The hits of one read, each with the odds that it is the right one.
class EditEvidence {
 public:
  /// A read with more hits keeps the best, and draws among equals.
  static constexpr size_t kMostKept = 4096;

  struct Weighed {
    EditHit hit;
    double support;  ///< What the mate says for it.
  };

  /// `proven` is the read's ZP.
  void gather(ByRead<EditHit>::Block& starts, const ReadSet& reads, ReadId read, int proven);
  /// Whether it has a hit within `limit`, and none can have fewer edits or be missing.
  [[nodiscard]] bool has_best_within(uint32_t limit) const {
    return fewest_ <= std::min<int>(limit, proven_);
  }

  // The rest needs a hit.

  [[nodiscard]] uint32_t length() const { return length_; }
  /// By place.
  [[nodiscard]] std::span<Weighed> hits() { return kept_; }
  [[nodiscard]] bool is_best(const EditHit& hit) const { return hit.edits == fewest_; }
  [[nodiscard]] bool has_dropped_best() const { return dropped_[fewest_] > 0; }
  [[nodiscard]] uint64_t lot(const EditHit& hit) const { return lot_of(hit, hash_); }
  /// Of a hit with so many more edits than the best.
  [[nodiscard]] double odds_behind(int edits) const { return odds_of(phred_per_edit_ * edits); }
  [[nodiscard]] double odds(const EditHit& hit) const { return odds_behind(hit.edits - fewest_); }
  /// Of the hits that were dropped, and of one that was not found.
  [[nodiscard]] double unknown_odds() const;

  /// Of the hits with the fewest edits, one with the most support.
  [[nodiscard]] const Weighed& best() const;
  /// An unknown hit is taken to have `unknown_support`.
  [[nodiscard]] uint8_t mapq(const Weighed& chosen, double unknown_support) const;

 private:
  void keep(const EditHit& hit);

  std::vector<Weighed> kept_;
  std::array<uint64_t, kMostEditBand + 1> dropped_{};  ///< By edits.
  uint32_t length_ = 0;
  uint32_t hash_ = 0;
  int proven_ = -1;
  int fewest_ = 0;
  double phred_per_edit_ = 0;
};

[[nodiscard]] EditPlacement place_alone(const EditEvidence& read);
/// None if a proper pair may be among the hits that were dropped.
[[nodiscard]] std::optional<std::array<EditPlacement, 2>> place_pair(std::span<EditEvidence, 2> reads,
                                                                     const PairModel& model);

}  // namespace shrew
