#pragma once

#include <array>
#include <span>
#include <vector>

#include "align/candidates.hpp"
#include "align/hit.hpp"
#include "map/insert_size.hpp"

namespace shrew {

/// How many of a read's segments occur in too many places to look at them all.
enum class Repeats : uint8_t { kNone, kSome, kAll };

/// What is known of one read.
struct Evidence {
  std::span<const Hit> hits;  ///< Distinct and sorted.
  uint32_t length = 0;
  uint32_t hash = 0;
  int unseen_loss = 0;  ///< Every alignment that is not among the hits loses at least this much.
  Repeats repeats = Repeats::kNone;
};

/// A hit that goes into the output.
struct Placement {
  enum class Role : uint8_t {
    kPrimary,
    kSupplementary,
    kAlternative,  ///< Listed in the primary's XA.
    kSecondary,    ///< A record of its own, with --all.
  };

  Hit hit;
  Role role;
  uint8_t mapq;
  bool proper;
  int32_t next_best;  ///< XS.
};

/// Chooses among the hits of a read or a pair, and says how sure the choice is.
///
/// Each hit has odds that follow from its score and the read's own error rate. In a pair they are multiplied
/// by the odds of all hits of the mate, weighted by the insert size. What the search left unproven counts as
/// one more competitor. MAPQ is the odds of the choice against all that compete with it.
class Pairing {
 public:
  /// Nothing is placed that scores below `least_score`, or by default below what its length can be held to.
  Pairing(const Scoring& scoring, std::optional<int> least_score)
      : scoring_(scoring), least_score_(least_score) {}

  /// `reads` is one read or a pair, and must outlive the calls below.
  void weigh(std::span<const Evidence> reads, const InsertModel& model);

  /// None if the read has no hit that is good enough.
  [[nodiscard]] const Hit* primary(int mate) const { return mates_[mate].primary; }
  [[nodiscard]] bool proper() const { return proper_; }
  /// What the primary scores less than a perfect alignment.
  [[nodiscard]] int loss(int mate) const;
  [[nodiscard]] uint8_t mapq(int mate) const { return mapq_of(mate, *primary(mate)); }
  /// What any alignment that has not been seen scores less than the primary. May be negative.
  [[nodiscard]] int proven_margin(int mate) const { return mates_[mate].read->unseen_loss - loss(mate); }
  /// The MAPQ that the proof alone allows: as if there were an unseen alignment just beyond it.
  [[nodiscard]] uint8_t proven_mapq(int mate) const;
  /// The score of the best hit that competes with the primary, if any does.
  [[nodiscard]] std::optional<int> next_best_score(int mate) const;
  /// Adds the primary, then any supplementary hits, then the alternatives.
  void add_placements(int mate, std::vector<Placement>& placements) const;
  /// Adds the numbers of the hits beside which the other read is worth looking for.
  void add_rescuers(int mate, std::vector<uint32_t>& rescuers) const;

 private:
  struct Weight {
    double own;     ///< Against the read's best hit.
    double paired;  ///< The sum over the mate's hits that make a proper pair with it.
  };
  struct Mate {
    const Evidence* read = nullptr;
    std::vector<Weight> weights;
    const Hit* best = nullptr;
    const Hit* primary = nullptr;
    double total = 0;
    int least_score = 0;
  };

  /// What speaks against a hit apart from the other hits.
  struct Doubt {
    int proven_margin;  ///< What any unseen alignment scores less.
    double twin;        ///< The odds that there is one as good as that allows.
    double chance;      ///< The odds that the hit is mere chance.
  };

  [[nodiscard]] Doubt doubt_of(const Mate& mate, const Hit& hit) const;
  void find_best(Mate& mate) const;
  void set_phred_per_point();
  void set_weights(Mate& mate) const;
  void pair_up(const InsertModel& model);
  [[nodiscard]] bool is_good_enough(const Mate& mate, const Hit& hit) const {
    return hit.aligned_score(scoring_, mate.read->length) >= mate.least_score;
  }
  [[nodiscard]] bool is_good_enough(const Hit& first, const Hit& second) const;
  [[nodiscard]] double odds_with_mate(int mate, const Hit& hit) const;
  [[nodiscard]] uint8_t mapq_of(int mate, const Hit& hit) const;
  [[nodiscard]] const Hit* best_competitor(const Mate& mate, const Hit& hit) const;

  Scoring scoring_;
  std::optional<int> least_score_;
  std::array<Mate, 2> mates_;
  size_t mate_count_ = 0;
  double phred_per_point_ = 0;
  double best_cost_ = 0;  ///< Of the choice, on the Phred scale, against a perfect pair of the best hits.
  bool proper_ = false;
};

}  // namespace shrew
