#pragma once

#include <vector>

#include "core/bases.hpp"

namespace shrew {

/// A query as a graph in which each edge puts one base before a string. Node 0 is the empty string, and every
/// node comes after its predecessors.
class QueryGraph {
 public:
  struct Node {
    uint32_t first_start = 0;  ///< The first place in the query at which the node's strings start.
    uint32_t starts = 1;       ///< How many such places there are.
    uint32_t successors = 0;
    uint32_t predecessors_end = 0;
  };
  /// The most that a graph takes, while it is built, for each base.
  static constexpr uint64_t kBytesPerBase = 160;

  /// The DAWG: all substrings, with one node for those that start at the same places.
  [[nodiscard]] static QueryGraph of_substrings(Bases query);
  /// A chain from the query's end to its start.
  [[nodiscard]] static QueryGraph of_suffixes(Bases query);

  [[nodiscard]] size_t size() const { return nodes_.size(); }
  [[nodiscard]] const Node& operator[](uint32_t node) const { return nodes_[node]; }
  [[nodiscard]] std::span<const uint32_t> predecessors(uint32_t node) const {
    return {predecessors_.data() + nodes_[node - 1].predecessors_end,
            predecessors_.data() + nodes_[node].predecessors_end};
  }

 private:
  std::vector<Node> nodes_;
  std::vector<uint32_t> predecessors_;
};

}  // namespace shrew
