// Builds the graph that BWA-SW aligns: the query's DAWG, in which substrings with the same occurrences share
// a node, or a plain path. Invariant: the nodes are in topological order.

#include "query/query_graph.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace shrew {
namespace {

struct AutomatonState {
  std::array<uint32_t, kAmbiguous + 1> next{};  ///< 0 where there is no edge.
  uint32_t longest = 0;                         ///< Of its strings.
  uint32_t link = 0;  ///< The state of the longest prefix that starts at more places.
  uint32_t first_start = ~0U;
  uint32_t starts = 0;
};

/// Blumer et al.'s online construction, from the query's end.
std::vector<AutomatonState> build_automaton(Bases query) {
  std::vector<AutomatonState> states(1);
  states.reserve(2 * query.size() + 1);
  uint32_t whole = 0;
  for (auto start = static_cast<uint32_t>(query.size()); start-- > 0;) {
    const Base base = query[start];
    uint32_t shorter = std::exchange(whole, states.size());
    states.push_back({{}, states[shorter].longest + 1, 0, start, 1});
    // State 0 is its own link, so these walks stop there on meeting the edge that they have just set.
    for (; states[shorter].next[base] == 0; shorter = states[shorter].link)
      states[shorter].next[base] = whole;
    uint32_t known = states[shorter].next[base];
    if (known == whole) continue;
    if (states[known].longest != states[shorter].longest + 1) {
      const auto split = static_cast<uint32_t>(states.size());
      states.push_back({states[known].next, states[shorter].longest + 1, states[known].link});
      for (; states[shorter].next[base] == known; shorter = states[shorter].link)
        states[shorter].next[base] = split;
      known = states[known].link = split;
    }
    states[whole].link = known;
  }
  return states;
}

}  // namespace

QueryGraph QueryGraph::of_substrings(Bases query) {
  std::vector<AutomatonState> states = build_automaton(query);
  std::vector<uint32_t> number_of(states.size());
  std::vector<uint32_t> order(states.size());
  {
    std::vector<uint32_t> firsts(query.size() + 1);
    for (const AutomatonState& state : states) ++firsts[state.longest];
    std::exclusive_scan(firsts.begin(), firsts.end(), firsts.begin(), 0U);
    for (uint32_t state = 0; state < states.size(); ++state)
      order[number_of[state] = firsts[states[state].longest]++] = state;
  }

  QueryGraph graph;
  graph.nodes_.resize(states.size());
  for (size_t number = states.size(); number-- > 0;) {
    const AutomatonState& state = states[order[number]];
    Node& node = graph.nodes_[number];
    node.first_start = state.first_start;
    node.starts = state.starts;
    states[state.link].first_start = std::min(states[state.link].first_start, state.first_start);
    states[state.link].starts += state.starts;
    for (const uint32_t next : state.next) {
      if (next == 0) continue;
      ++node.successors;
      ++graph.nodes_[number_of[next]].predecessors_end;
    }
  }
  uint32_t edges = 0;
  for (Node& node : graph.nodes_) edges += std::exchange(node.predecessors_end, edges);
  graph.predecessors_.resize(edges);
  for (uint32_t number = 0; number < states.size(); ++number)
    for (const uint32_t next : states[order[number]].next)
      if (next != 0) graph.predecessors_[graph.nodes_[number_of[next]].predecessors_end++] = number;
  return graph;
}

QueryGraph QueryGraph::of_suffixes(Bases query) {
  const auto length = static_cast<uint32_t>(query.size());
  QueryGraph graph;
  graph.nodes_.reserve(length + 1);
  for (uint32_t node = 0; node <= length; ++node)
    graph.nodes_.push_back({length - node, 1, node < length ? 1U : 0U, node});
  graph.predecessors_.resize(length);
  std::iota(graph.predecessors_.begin(), graph.predecessors_.end(), 0);
  return graph;
}

}  // namespace shrew
