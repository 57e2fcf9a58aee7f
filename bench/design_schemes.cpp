// Designs the search schemes in src/search/search_schemes.cpp, by simulated annealing.
//
//   design_schemes even|uneven EDITS SEGMENTS READ_LENGTH ROUNDS
//
// It minimises the branches that are expected in a random text of a billion bases, and prints that number and
// the table.

#include <algorithm>
#include <array>
#include <cmath>
#include <iostream>
#include <random>
#include <string_view>
#include <utility>
#include <vector>

namespace {

constexpr int kMostSegments = 10;
constexpr double kTextLength = 1e9;
/// The ways to edit one base that the prunings leave, about.
constexpr double kSpellings = 6;

using BySegment = std::array<int, kMostSegments>;

struct Search {
  BySegment order{};
  BySegment most{};  ///< By step.
};

struct Scheme {
  BySegment lengths{};
  std::vector<Search> searches;
};

class Designer {
 public:
  Designer(int edits, int segments, bool is_even) : edits_(edits), segments_(segments), is_even_(is_even) {
    // Counts through all vectors whose sum is within the limit.
    BySegment pattern{};
    for (int sum = 0, segment = 0; segment < segments;) {
      patterns_.push_back(pattern);
      for (segment = 0; segment < segments && sum == edits; ++segment)
        sum -= std::exchange(pattern[segment], 0);
      if (segment < segments) ++pattern[segment];
      ++sum;
    }
  }

  [[nodiscard]] Scheme anneal(int read_length, int rounds) {
    Scheme best = first_scheme(read_length);
    Scheme present = best;
    double least_cost = cover_and_cost(best);
    double cost = least_cost;
    for (int round = 0; round < rounds; ++round) {
      Scheme changed = present;
      for (int changes = 1 + below(2); changes > 0; --changes) change(changed);
      const double changed_cost = cover_and_cost(changed);
      const double temperature = 0.1 * (rounds - round) / rounds;
      if (std::log(changed_cost / cost) >
          -temperature * std::log(std::uniform_real_distribution<>()(random_)))
        continue;
      present = changed;
      cost = changed_cost;
      if (cost >= least_cost) continue;
      best = present;
      least_cost = cost;
    }
    return best;
  }

  /// Raises limits until every pattern is covered, and lowers those that none needs. A search that no pattern
  /// needs ends with -1.
  double cover_and_cost(Scheme& scheme) {
    std::vector<BySegment> least(scheme.searches.size());
    std::vector<BySegment> needed(scheme.searches.size());
    for (BySegment& each : least) each.fill(edits_);
    for (BySegment& each : needed) each.fill(-1);
    for (const BySegment& pattern : patterns_) {
      size_t best = 0;
      for (double least_excess = 1e99; const Search& search : scheme.searches) {
        const double own = excess(search, pattern);
        if (own < least_excess) best = &search - scheme.searches.data();
        least_excess = std::min(least_excess, own);
        if (own == 0) break;
      }
      Search& search = scheme.searches[best];
      for (int step = 0, sum = 0; step < segments_; ++step) {
        sum += pattern[search.order[step]];
        search.most[step] = std::max(search.most[step], sum);
        least[best][step] = std::min(least[best][step], sum);
        needed[best][step] = std::max(needed[best][step], sum);
      }
    }
    double cost = 0;
    for (size_t number = 0; number < scheme.searches.size(); ++number) {
      scheme.searches[number].most = needed[number];
      cost += cost_of(scheme.searches[number], least[number], scheme.lengths);
    }
    return cost;
  }

 private:
  int below(int limit) { return static_cast<int>(random_() % limit); }

  /// How far a search is from admitting a pattern. Early steps count for more.
  [[nodiscard]] double excess(const Search& search, const BySegment& pattern) const {
    double total = 0;
    for (int step = 0, sum = 0; step < segments_; ++step) {
      sum += pattern[search.order[step]];
      total = 4 * total + std::max(0, sum - search.most[step]) * (step == 0 ? 1e9 : 1);
    }
    return total;
  }

  [[nodiscard]] double cost_of(const Search& search, const BySegment& least, const BySegment& lengths) const {
    if (search.most[0] != 0) return search.most[0] < 0 ? 0 : 1e30;
    std::array<double, kMostSegments> branches{1};
    double occurrences = kTextLength;
    double cost = 0;
    for (int step = 0; step < segments_; ++step) {
      for (int base = 0; base < lengths[search.order[step]]; ++base) {
        for (int edits = search.most[step]; edits > 0; --edits)
          branches[edits] += kSpellings * branches[edits - 1];
        occurrences /= 4;
        for (const double count : branches) cost += count * std::min(1.0, occurrences);
      }
      std::fill_n(branches.begin(), least[step], 0);
    }
    return cost;
  }

  [[nodiscard]] BySegment random_order() {
    BySegment order{below(segments_)};
    for (int step = 1, first = order[0], last = first; step < segments_; ++step) {
      const bool leftward =
          last + 1 == segments_ ||
          (first > 0 && (step == 1 ? below(2) == 0 : (order[step - 1] == first) != (below(4) == 0)));
      order[step] = leftward ? --first : ++last;
    }
    return order;
  }

  [[nodiscard]] Scheme first_scheme(int read_length) {
    Scheme scheme;
    for (int segment = 0; segment < segments_; ++segment) {
      scheme.lengths[segment] = read_length * (segment + 1) / segments_ - read_length * segment / segments_;
      Search& search = scheme.searches.emplace_back();
      do search.order = random_order();
      while (search.order[0] != segment);
    }
    scheme.searches.resize(segments_ + 2, {random_order(), {}});
    return scheme;
  }

  void change(Scheme& scheme) {
    const auto any_search = [&]() -> Search& {
      return scheme.searches[below(static_cast<int>(scheme.searches.size()))];
    };
    Search& search = any_search();
    const int kind = below(8);
    const int step = below(segments_);
    if (kind == 0) {
      std::swap(search, any_search());
    } else if (kind == 1 && !is_even_ && scheme.lengths[step] > 2) {
      --scheme.lengths[step];
      ++scheme.lengths[below(segments_)];
    } else if (kind <= 3) {
      search.order = random_order();
      for (int each = 0; each < segments_; ++each)
        search.most[each] = std::min(each, below(2) == 0 ? edits_ : each / 2);
    } else if (step > 0) {
      search.most[step] += kind == 4 ? 1 : -1;
    }
  }

  const int edits_;
  const int segments_;
  const bool is_even_;
  std::vector<BySegment> patterns_;
  std::mt19937_64 random_{1};
};

}  // namespace

int main(int argc, char** argv) {
  std::array<int, 4> numbers{};
  for (int word = 2; word < argc && argc == 6; ++word)
    numbers[word - 2] = static_cast<int>(std::strtol(argv[word], nullptr, 10));
  const auto [edits, segments, read_length, rounds] = numbers;
  if (edits < 1 || segments <= edits || segments > kMostSegments || read_length < 2 * segments ||
      read_length > 12 * segments) {
    std::cerr << "usage: design_schemes even|uneven EDITS SEGMENTS READ_LENGTH ROUNDS\n";
    return 2;
  }
  Designer designer(edits, segments, std::string_view(argv[1]) == "even");
  Scheme best;
  double least_cost = 1e99;
  for (int start = 0; start < 4; ++start) {
    Scheme scheme = designer.anneal(read_length, rounds);
    const double cost = designer.cover_and_cost(scheme);
    if (cost < least_cost) best = scheme;
    least_cost = std::min(least_cost, cost);
  }
  std::cout << std::llround(least_cost) << ' ';
  for (int segment = 0; segment < segments; ++segment)
    std::cout << static_cast<char>(best.lengths[segment] + (best.lengths[segment] < 10 ? '0' : 'a' - 10));
  for (const Search& search : best.searches) {
    if (search.most[0] < 0) continue;
    std::cout << ' ';
    for (int step = 0; step < segments; ++step) std::cout << search.order[step];
    std::cout << ':';
    for (int step = 0; step < segments; ++step) std::cout << search.most[step];
  }
  std::cout << '\n';
}
