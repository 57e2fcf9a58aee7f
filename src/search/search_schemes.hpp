// Search schemes (Kucherov, Salikhov and Tsur 2016). A read is cut into segments, and each search of a scheme
// takes them in an order of its own, with limits on the edits so far after each. Invariant: every way of
// spreading the edits over the segments is admitted by the upper limits of some search, and by the lower
// limits of the first such.

#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "search/seed_layout.hpp"

namespace shrew {

/// The most edits that a search allows, which needs one segment more.
inline constexpr uint32_t kMaxEdits = kMaxSegments - 1;

enum class SchemeKind : uint8_t {
  kSegmented,  ///< Salavert et al. (2015): one exact segment, and then all edits at once.
  kEven,       ///< On the same segments, with the edits let in late.
  kUneven,     ///< The same on segments of its own, which suits short reads.
};

struct SearchStep {
  uint8_t segment;
  uint8_t least_edits;  ///< These two count from the start of the search to the end of the segment.
  uint8_t most_edits;
  bool leftward;
  SegmentMask later_on_left;  ///< The segments of the steps after it.
  SegmentMask later_on_right;
};

struct Search {
  std::vector<SearchStep> steps;  ///< The first allows no edit.
  SegmentMask must_have_edit;     ///< Or else an earlier search finds the alignment.
};

class SearchScheme {
 public:
  /// Where a kind has none for so many edits, it is the segmented search. Safe to call concurrently.
  [[nodiscard]] static const SearchScheme& of(SchemeKind kind, uint32_t edits);
  /// The same, if no segment of such a read would be empty. `edits` is less than its length.
  [[nodiscard]] static const SearchScheme& for_read(SchemeKind kind, uint32_t edits, uint32_t read_length);

  [[nodiscard]] const std::vector<Search>& searches() const { return searches_; }
  [[nodiscard]] uint32_t segments() const { return shares_.size() - 1; }
  [[nodiscard]] uint32_t segment_begin(uint32_t read_length, uint32_t segment) const {
    return shrew::segment_begin(read_length, shares_.back(), shares_[segment]);
  }

 private:
  explicit SearchScheme(uint32_t edits);
  SearchScheme(uint32_t edits, std::string_view table);

  void add_search(const std::vector<uint8_t>& order, const std::vector<uint8_t>& most_edits);
  void derive_lower_limits(uint32_t edits);

  std::vector<uint32_t> shares_ = {0};  ///< Of the read, up to the start of each segment and up to its end.
  std::vector<Search> searches_;
};

}  // namespace shrew
