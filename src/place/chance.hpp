#pragma once

#include "core/phred.hpp"
#include "index/manifest.hpp"

namespace shrew {

/// How easily a read matches the reference by accident. A match of n bases has a chance of p^n at each of the
/// places tried, where p follows from the reference's base composition (Karlin and Altschul 1990).
class Chance {
 public:
  explicit Chance(const IndexShape& shape)
      : genome_phred_(phred_of(0.5 * shape.copies() / static_cast<double>(shape.bases()))),
        phred_per_match_(phred_of(shape.chance_of_match())) {}

  /// Of any one place on either strand.
  [[nodiscard]] double genome_phred() const { return genome_phred_; }
  /// The odds that `matches` net matches arise among so many places, which are given on the Phred scale.
  [[nodiscard]] double odds(double matches, double places_phred) const {
    // Real sequence is far from random, which takes half of the margin.
    constexpr double kShareOfMargin = 0.5;
    return std::min(1.0, odds_of(kShareOfMargin * (phred_per_match_ * matches - places_phred)));
  }

 private:
  double genome_phred_;
  double phred_per_match_;
};

}  // namespace shrew
