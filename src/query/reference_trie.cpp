#include "query/reference_trie.hpp"

#include "core/hash.hpp"

namespace shrew {

ReferenceTrie::ReferenceTrie(const StrandRows& all_rows) : nodes_{Node{all_rows}}, table_(1024) {
  nodes_.reserve(table_.size() / 2);
}

ReferenceTrie::Id& ReferenceTrie::slot_of(const std::array<Interval, 2>& rows) {
  for (uint64_t slot = scramble(rows[0].first * 3 + rows[1].first + (count_of(rows) << kCoordinateBits));;
       ++slot) {
    Id& id = table_[slot & (table_.size() - 1)];
    if (id == kRoot || nodes_[id].rows == rows) return id;
  }
}

ReferenceTrie::Id ReferenceTrie::node_of(const std::array<Interval, 2>& rows) {
  if (2 * nodes_.size() > table_.size()) {
    table_.assign(2 * table_.size(), kRoot);
    for (Id id = 1; id < nodes_.size(); ++id) slot_of(nodes_[id].rows) = id;
  }
  Id& id = slot_of(rows);
  if (id == kRoot) {
    id = nodes_.size();
    nodes_.push_back({rows});
  }
  return id;
}

void ReferenceTrie::absorb() {
  for (const Request& request : requests_) {
    for (Base base = 0; base < kBaseCount; ++base) {
      std::array<Interval, 2> rows = {request.extensions[kForwardStrand][base],
                                      request.extensions[kReverseStrand][complement(base)]};
      if (count_of(rows) == 0) continue;
      for (Interval& own : rows)
        if (own.count == 0) own.first = 0;
      const Id child = node_of(rows);
      nodes_[request.node].children[base] = child;
    }
    nodes_[request.node].has_children = true;
  }
  requests_.clear();
}

Occurrences ReferenceTrie::occurrences(Bases string) const {
  // The rows in the other index depend on the string and not just on its node. As in extend_by_each, they
  // move on by the occurrences that sort before the child. An N counts as sorting first, as a separator does:
  // these rows only have to nest as the true ones do.
  std::array<Row, 2> other_first{};
  const Node* node = &nodes_[kRoot];
  for (size_t i = string.size(); i-- > 0;) {
    const Base base = string[i];
    for (const Strand strand : kStrands) {
      other_first[strand] += node->rows[strand].count;
      for (Base sibling = 0; sibling < kBaseCount; ++sibling)
        if (node->children[sibling] != kRoot &&
            (strand == kForwardStrand ? sibling >= base : sibling <= base))
          other_first[strand] -= nodes_[node->children[sibling]].rows[strand].count;
    }
    node = &nodes_[node->children[base]];
  }
  const auto& [own, opposite] = node->rows;
  return {{{{{own.first, other_first[kForwardStrand]}, own.count},
            {{other_first[kReverseStrand], opposite.first}, opposite.count}}}};
}

uint64_t ReferenceTrie::memory_bytes() const {
  // Each request may bring four nodes.
  return std::max(nodes_.capacity(), nodes_.size() + kBaseCount * requests_.size()) * sizeof(Node) +
         table_.size() * sizeof(Id) + requests_.capacity() * sizeof(Request);
}

}  // namespace shrew
