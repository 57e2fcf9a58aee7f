#pragma once

#include <vector>

#include "place/evidence.hpp"

namespace shrew {

/// Says what a read's hits are worth, where doubtful bases or simple repeats make their scores misleading.
class Appraiser {
 public:
  /// For Evidence::worths. The hits from `first_alt` on lie on ALT contigs. The result lasts until the next
  /// call.
  [[nodiscard]] std::span<const Worth> appraise(const ReadSet& reads, ReadId read, const Scoring& scoring,
                                                std::span<const Hit> hits, size_t first_alt);

 private:
  /// False if the read has none.
  [[nodiscard]] bool find_simple_repeats(const ReadSet& reads, ReadId read);
  [[nodiscard]] int predictable_bases(std::pair<int, int> stretch) const;

  PackedString read_;
  std::vector<uint64_t> predictable_;  ///< The lower of each base's two bits, along the read as sequenced.
  std::vector<Worth> worths_;
};

}  // namespace shrew
