#include "search/search_schemes.hpp"

#include <gtest/gtest.h>

#include <functional>

namespace shrew::test {
namespace {

constexpr std::array kKinds = {SchemeKind::kSegmented, SchemeKind::kEven, SchemeKind::kUneven};

void for_each_pattern(std::vector<int>& pattern, size_t from, int most_edits,
                      const std::function<void()>& visit) {
  if (from == pattern.size()) return visit();
  for (pattern[from] = 0; pattern[from] <= most_edits; ++pattern[from])
    for_each_pattern(pattern, from + 1, most_edits - pattern[from], visit);
}

bool is_within(const Search& search, const std::vector<int>& pattern, bool with_lower_limits) {
  int edits = 0;
  for (const SearchStep& step : search.steps) {
    edits += pattern[step.segment];
    const bool lacks_edit = pattern[step.segment] == 0 && (search.must_have_edit >> step.segment & 1) != 0;
    if (edits > step.most_edits || (with_lower_limits && (edits < step.least_edits || lacks_edit)))
      return false;
  }
  return true;
}

TEST(SearchSchemes, EveryPatternOfEditsFitsTheFirstSearchThatCouldMeetIt) {
  for (const SchemeKind kind : kKinds) {
    for (int edits = 0; edits <= 9; ++edits) {
      const SearchScheme& scheme = SearchScheme::of(kind, edits);
      std::vector<int> pattern(scheme.segments());
      for_each_pattern(pattern, 0, edits, [&] {
        const auto first = std::ranges::find_if(
            scheme.searches(), [&](const Search& search) { return is_within(search, pattern, false); });
        ASSERT_TRUE(first != scheme.searches().end() && is_within(*first, pattern, true))
            << ::testing::PrintToString(pattern);
      });
    }
  }
}

TEST(SearchSchemes, EachSearchGrowsOneStretchOverAllOfAnyRead) {
  for (const SchemeKind kind : kKinds) {
    for (uint32_t edits = 0; edits <= kMaxEdits; ++edits) {
      for (uint32_t length = edits + 1; length < 70; ++length) {
        const SearchScheme& scheme = SearchScheme::for_read(kind, edits, length);
        for (const Search& search : scheme.searches()) {
          uint32_t begin = scheme.segment_begin(length, search.steps[0].segment + 1);
          uint32_t end = begin;
          ASSERT_EQ(search.steps[0].most_edits, 0);
          for (const SearchStep& step : search.steps) {
            const uint32_t first = scheme.segment_begin(length, step.segment);
            const uint32_t last = scheme.segment_begin(length, step.segment + 1);
            ASSERT_TRUE(first < last && step.most_edits <= edits &&
                        (step.leftward ? last == begin : first == end));
            step.leftward ? begin = first : end = last;
          }
          ASSERT_EQ(std::pair(begin, end), std::pair(0U, length));
        }
      }
    }
  }
}

}  // namespace
}  // namespace shrew::test
