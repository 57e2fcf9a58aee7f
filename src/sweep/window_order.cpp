// A move to an earlier window has to wait for the next lap, so the best order is a minimum feedback arc set.
// It is approached by sifting: each window in turn takes the place among its neighbours that turns the
// fewest moves backward. In file order, half of a BWT's moves go backward. But its windows form a de Bruijn
// graph, whose cycles are long and few (Mykkeltveit 1972), and a fifth is enough.

#include "sweep/window_order.hpp"

#include <algorithm>
#include <numeric>

#include "core/hash.hpp"

namespace shrew {
namespace {

constexpr int kPasses = 100;

struct Neighbour {
  uint32_t window;
  double cost_of_following;  ///< The moves to it, less those from it.
};

std::vector<std::vector<Neighbour>> neighbours_of(uint32_t windows, uint64_t window_bytes,
                                                  const Traffic& traffic) {
  std::vector<std::vector<Neighbour>> all(windows);
  const auto add = [&](uint32_t own, uint32_t other, double cost) {
    const auto known = std::ranges::find(all[own], other, &Neighbour::window);
    (known != all[own].end() ? *known : all[own].emplace_back(Neighbour{other, 0})).cost_of_following += cost;
  };
  traffic([&](uint64_t from_byte, uint64_t to_byte, double weight) {
    const auto from = static_cast<uint32_t>(std::min<uint64_t>(from_byte / window_bytes, windows - 1));
    const auto to = static_cast<uint32_t>(std::min<uint64_t>(to_byte / window_bytes, windows - 1));
    if (from == to) return;
    add(from, to, weight);
    add(to, from, -weight);
  });
  return all;
}

/// The gap between a window's neighbours in which it costs the least.
std::pair<double, double> best_gap(std::vector<Neighbour>& neighbours, const std::vector<double>& places) {
  std::ranges::sort(neighbours, {}, [&](const Neighbour& neighbour) { return places[neighbour.window]; });
  size_t best = 0;
  double cost = 0;
  double least_cost = 0;
  for (size_t passed = 0; passed < neighbours.size();) {
    cost += neighbours[passed++].cost_of_following;
    if (cost >= least_cost) continue;
    least_cost = cost;
    best = passed;
  }
  return {best > 0 ? places[neighbours[best - 1].window] : -1,
          best < neighbours.size() ? places[neighbours[best].window] : static_cast<double>(places.size())};
}

}  // namespace

std::vector<uint32_t> order_windows(uint32_t windows, uint64_t window_bytes, const Traffic& traffic) {
  std::vector<uint32_t> order(windows);
  std::iota(order.begin(), order.end(), 0);
  if (!traffic || windows < 2) return order;

  std::vector<std::vector<Neighbour>> neighbours = neighbours_of(windows, window_bytes, traffic);
  std::vector<double> places(windows);
  uint64_t draws = 0;
  for (int pass = 0; pass < kPasses; ++pass) {
    for (uint32_t place = 0; place < windows; ++place) places[order[place]] = place;
    for (uint32_t window = 0; window < windows; ++window) {
      // Anywhere in the gap costs the same, and wandering there opens better gaps for others.
      constexpr uint64_t kSpots = 1024;
      const auto [after, before] = best_gap(neighbours[window], places);
      places[window] =
          after + (before - after) * static_cast<double>(1 + scramble(++draws) % (kSpots - 1)) / kSpots;
    }
    std::ranges::sort(order, {}, [&](uint32_t window) { return places[window]; });
  }
  return order;
}

}  // namespace shrew
