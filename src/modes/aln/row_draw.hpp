#pragma once

#include <vector>

#include "search/locator.hpp"
#include "search/pruning_search.hpp"

namespace shrew {

/// Locates some of the rows of a read's equally good matches, so that each row has the same chance.
class RowDraw {
 public:
  explicit RowDraw(uint32_t hash) : random_(hash) {}

  void add(const PartialMatch& match);
  [[nodiscard]] uint64_t rows() const { return rows_; }
  /// Locates up to `most` rows, and returns how many. Their loci get `seed`. Call it once.
  uint64_t locate(uint64_t most, uint8_t seed, Locator& locator, ThreadId thread);

 private:
  /// The draw is among the rows of one group of so many matches, which is itself drawn by its size.
  static constexpr size_t kGroupMatches = 64;

  void close_group();
  [[nodiscard]] uint64_t draw_below(uint64_t limit);

  uint64_t random_;
  uint64_t rows_ = 0;
  std::vector<PartialMatch> open_;
  std::vector<PartialMatch> chosen_;
  uint64_t open_rows_ = 0;
  uint64_t chosen_rows_ = 0;
};

}  // namespace shrew
