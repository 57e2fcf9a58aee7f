// Chooses among the hits of a read or a pair. A hit's odds fall with each point that it is worth less, and a
// pair's are those of its hits times the chance of its insert size, or of an improper pair. The likeliest is
// chosen. Invariant: the choice depends on the hits and the read's hash alone, and not on their order.

#pragma once

#include <array>
#include <vector>

#include "inserts/insert_size.hpp"
#include "place/chance.hpp"
#include "place/evidence.hpp"
#include "place/place_options.hpp"

namespace shrew {

class Pairing {
 public:
  /// What is weighed of one hit.
  struct Weight {
    float score;     ///< The hit's Worth, less what it gains by running on into an adapter.
    float cost;      ///< On the Phred scale, against the best hit for the same bases.
    double support;  ///< The odds of the mate's hits, each times the chance of its lying where it does.
  };

  Pairing(const PlaceOptions& options, const Chance& chance)
      : options_(options), scoring_(options.scoring), chance_(chance) {}

  /// `reads` is one read or a pair. It and `model` must outlive the calls below.
  void weigh(std::span<const Evidence> reads, const PairModel& model);

  [[nodiscard]] const PlaceOptions& options() const { return options_; }
  [[nodiscard]] int mates() const { return mate_count_; }
  [[nodiscard]] const Scoring& scoring() const { return scoring_; }
  [[nodiscard]] const Chance& chance() const { return chance_; }
  [[nodiscard]] const Evidence& read(int mate) const { return *mates_[mate].read; }
  [[nodiscard]] const Weight& weight(int mate, const Hit& hit) const {
    return mates_[mate].weights[&hit - read(mate).hits.data()];
  }
  /// The odds of `hit` against `other`, with what the mate says for each.
  [[nodiscard]] double odds(int mate, const Hit& hit, const Hit& other, double phred_per_point) const {
    const double behind = phred_per_point * (weight(mate, other).score - weight(mate, hit).score);
    return (behind >= 0 ? odds_of(behind) : 1 / odds_of(-behind)) *
           (weight(mate, hit).support / weight(mate, other).support);
  }
  /// What a point of score is worth.
  [[nodiscard]] double phred_per_point() const { return phred_per_point_; }
  /// The same, going by the errors of `hit` alone.
  [[nodiscard]] double phred_per_point(int mate, const Hit& hit) const;
  /// The chance of the mate's being at the likeliest place, on the Phred scale.
  [[nodiscard]] double insert_phred() const { return model_->least_penalty(); }

  /// None if the read has no hit that is good enough.
  [[nodiscard]] const Hit* chosen(int mate) const { return mates_[mate].chosen; }
  /// Whether the chosen hits make a proper pair.
  [[nodiscard]] bool proper() const { return proper_; }
  /// Whether they do, and rescue has looked beside both. Then only a pair of unseen hits could beat them.
  [[nodiscard]] bool vouch_for_each_other() const { return proper_ && options_.most_rescues > 0; }
  /// Whether they both cover the whole of one fragment that is shorter than the reads.
  [[nodiscard]] bool spans_fragment() const { return proper_ && spans_fragment(*chosen(0), *chosen(1)); }
  [[nodiscard]] bool is_good_enough(int mate, const Hit& hit) const {
    const int score = local_score(mate, hit);
    return score >= mates_[mate].least_score && (score >= scoring_.perfect(options_.shortest_seed()) ||
                                                 hit.bases() == static_cast<int>(read(mate).length));
  }
  [[nodiscard]] int local_score(int mate, const Hit& hit) const {
    return hit.local_score(scoring_, read(mate).length);
  }

  /// As much of that as says that the hit is no accident.
  [[nodiscard]] double telling_score(int mate, const Hit& hit) const {
    return static_cast<double>(read(mate).worth_of(hit).telling_share) * local_score(mate, hit);
  }

  /// What the chosen hit scores less than a perfect alignment.
  [[nodiscard]] int loss(int mate) const { return scoring_.perfect(read(mate).length) - chosen(mate)->score; }
  /// What any unexamined alignment scores less than the chosen hit. May be negative.
  [[nodiscard]] int proven_margin(int mate) const { return read(mate).unseen_loss - loss(mate); }
  /// The best hit for the same bases as `hit`, if there is another.
  [[nodiscard]] const Hit* best_competitor(int mate, const Hit& hit) const;
  /// Adds the numbers of the hits beside which the other read is worth looking for.
  void add_rescuers(int mate, std::vector<uint32_t>& rescuers) const;

 private:
  struct Mate {
    const Evidence* read = nullptr;
    std::vector<Weight> weights;
    const Hit* best = nullptr;
    const Hit* chosen = nullptr;
    int least_score = 0;
  };

  [[nodiscard]] bool pairs_up() const { return mate_count_ == 2 && options_.pairs_up; }
  void choose_alone(int mate, std::optional<int> fragment);
  void set_phred_per_point(int overlap);
  void set_costs(int mate);
  void pair_up();
  [[nodiscard]] double phred_of_unknown_mate(int mate) const;
  [[nodiscard]] std::optional<int> read_through_size() const;
  [[nodiscard]] bool spans_fragment(const Hit& first, const Hit& second) const;
  [[nodiscard]] bool is_good_enough(const Hit& first, const Hit& second) const;
  [[nodiscard]] double unpaired_phred() const;

  const PlaceOptions& options_;
  Scoring scoring_;
  Chance chance_;
  const PairModel* model_ = nullptr;
  std::array<Mate, 2> mates_;
  int mate_count_ = 0;
  double phred_per_point_ = 0;
  double unpaired_phred_ = 0;
  double best_cost_ = 0;  ///< Of the choice, on the Phred scale.
  bool proper_ = false;
};

/// The reference bases that two hits have in common.
[[nodiscard]] inline int shared_bases(const Hit& one, const Hit& other) {
  return static_cast<int>(std::max<int64_t>(
      0, std::min(one.text_end(), other.text_end()) - std::max(one.text_begin(), other.text_begin())));
}

}  // namespace shrew
