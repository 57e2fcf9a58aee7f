#include "search/search_schemes.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace shrew {
namespace {

// From bench/design_schemes, for 1 edit and upward. Each has the sizes of the segments in base 36, and then
// for each search the order of the segments and the most edits after each.
constexpr std::array<std::string_view, 7> kEvenSchemes = {
    "11 01:01 10:01",
    "111 012:012 102:012 210:022",
    "1111 2310:0133 1023:0133 0123:0133 3210:0133",
    "11111 10234:00444 01234:01244 43210:01344 34210:01344 10234:01244 21034:02244",
    "111111 012345:013555 102345:013555 321045:013355 543210:013555 231045:013355 453210:013555",
    "1111111 3456210:0133666 5643210:0135666 1023456:0126666 6543210:0134666 0123456:0225666 2103456:0124666 "
    "4356210:0133666",
    "11111111 10234567:01347777 67543210:01347777 76543210:01347777 45673210:01337777 32104567:01337777 "
    "23104567:01335777 01234567:01347777 54321670:01355777",
};
constexpr std::array<std::string_view, 7> kUnevenSchemes = {
    "11 01:01 10:01",
    "5447 2130:0012 3210:0122 1023:0022 0123:0112",
    "6367 2103:0013 0123:0033 0123:0223 3210:0233 2310:0123 1230:0123",
    "67478 23410:01244 43210:01444 43210:02244 01234:01244 34210:01444 10234:01244",
    "49676a 120345:012555 543210:023555 453210:013555 231045:002255 345210:012555 234510:012355 "
    "012345:012555",
    "c4875a3 5436210:0123666 1023456:0146666 0123456:0246666 6543210:0123666 2103456:0126666 4321056:0124466 "
    "3210456:0133666",
    "58586978 56743210:02257777 76543210:01457777 34567210:01244777 10234567:01237777 45673210:01337777 "
    "01234567:01237777 67543210:01457777 23456710:01255577",
};

std::vector<uint8_t> take_digits(std::string_view& table) {
  std::vector<uint8_t> digits;
  for (; !table.empty() && table[0] != ' ' && table[0] != ':'; table.remove_prefix(1))
    digits.push_back(table[0] <= '9' ? table[0] - '0' : table[0] - 'a' + 10);
  table.remove_prefix(table.empty() ? 0 : 1);
  return digits;
}

bool admits(const Search& search, const std::vector<uint8_t>& pattern) {
  uint32_t edits = 0;
  return std::ranges::all_of(search.steps, [&](const SearchStep& step) {
    return (edits += pattern[step.segment]) <= step.most_edits;
  });
}

}  // namespace

const SearchScheme& SearchScheme::of(SchemeKind kind, uint32_t edits) {
  static const std::vector<std::vector<SearchScheme>> all = [] {
    std::vector<std::vector<SearchScheme>> by_kind(3);
    for (uint32_t limit = 0; limit <= kMaxEdits; ++limit) by_kind[0].push_back(SearchScheme(limit));
    for (uint32_t limit = 1; limit <= kEvenSchemes.size(); ++limit) {
      by_kind[1].push_back(SearchScheme(limit, kEvenSchemes[limit - 1]));
      by_kind[2].push_back(SearchScheme(limit, kUnevenSchemes[limit - 1]));
    }
    return by_kind;
  }();
  const std::vector<SearchScheme>& own = all[static_cast<size_t>(kind)];
  return kind == SchemeKind::kSegmented || edits == 0 || edits > own.size() ? all[0][edits] : own[edits - 1];
}

const SearchScheme& SearchScheme::for_read(SchemeKind kind, uint32_t edits, uint32_t read_length) {
  const SearchScheme& scheme = of(kind, edits);
  for (uint32_t segment = 0; kind == SchemeKind::kUneven && segment < scheme.segments(); ++segment)
    if (scheme.segment_begin(read_length, segment) == scheme.segment_begin(read_length, segment + 1))
      return of(SchemeKind::kEven, edits);
  return scheme;
}

SearchScheme::SearchScheme(uint32_t edits) : shares_(edits + 2) {
  std::iota(shares_.begin(), shares_.end(), 0);
  std::vector<uint8_t> order(edits + 1);
  std::vector<uint8_t> most_edits(edits + 1, edits);
  most_edits[0] = 0;
  for (uint32_t exact = 0; exact <= edits; ++exact) {
    std::iota(order.begin(), order.end(), 0);
    std::reverse(order.begin(), order.begin() + exact + 1);
    add_search(order, most_edits);
    searches_.back().must_have_edit = low_bits(exact);
  }
}

SearchScheme::SearchScheme(uint32_t edits, std::string_view table) {
  for (const uint8_t size : take_digits(table)) shares_.push_back(shares_.back() + size);
  while (!table.empty()) {
    const std::vector<uint8_t> order = take_digits(table);
    add_search(order, take_digits(table));
  }
  derive_lower_limits(edits);
}

void SearchScheme::add_search(const std::vector<uint8_t>& order, const std::vector<uint8_t>& most_edits) {
  Search& search = searches_.emplace_back();
  auto later = static_cast<SegmentMask>(low_bits(segments()));
  const auto on_left = static_cast<SegmentMask>(low_bits(order[0]));
  for (size_t step = 0; step < order.size(); ++step) {
    later &= ~(SegmentMask{1} << order[step]);
    search.steps.push_back(
        {order[step], 0, most_edits[step], order[step] <= order[0], later & on_left, later & ~on_left});
  }
}

/// They follow from the upper limits of the searches before, and are never given by hand. The prunings put
/// edits off to later steps, so the alignment that a search meets may be one that only its upper limits vouch
/// for.
void SearchScheme::derive_lower_limits(uint32_t edits) {
  for (Search& search : searches_) {
    search.must_have_edit = low_bits(segments());
    for (SearchStep& step : search.steps) step.least_edits = edits;
  }
  std::vector<uint8_t> pattern(segments());
  for (uint32_t sum = 0, changed = 0; changed < pattern.size(); ++sum) {
    const auto first =
        std::ranges::find_if(searches_, [&](const Search& search) { return admits(search, pattern); });
    if (first == searches_.end()) throw std::logic_error("a search scheme misses a pattern of edits");
    uint8_t so_far = 0;
    for (SearchStep& step : first->steps) {
      step.least_edits = std::min(step.least_edits, so_far += pattern[step.segment]);
      if (pattern[step.segment] == 0) first->must_have_edit &= ~(SegmentMask{1} << step.segment);
    }
    // Counts on to the next pattern whose sum is within the limit.
    for (changed = 0; changed < pattern.size() && sum == edits; ++changed)
      sum -= std::exchange(pattern[changed], 0);
    if (changed < pattern.size()) ++pattern[changed];
  }
}

}  // namespace shrew
