#pragma once

#include <vector>

#include "query/occurrences.hpp"

namespace shrew {

/// The part of the reference's prefix trie that one alignment has visited, over both strands. Strings that
/// start at the same places share a node. It does no I/O: it lists the nodes whose children are wanted, and a
/// sweep fills those in.
class ReferenceTrie {
 public:
  using Id = uint32_t;
  /// The empty string. Among children it stands for a string that does not occur.
  static constexpr Id kRoot = 0;

  struct Node {
    /// The string's rows in the forward index, and those of its reverse complement in the reverse index.
    /// Where one BWT holds both strands, the second are none.
    std::array<Interval, 2> rows;
    std::array<Id, kBaseCount> children{};  ///< The string with each base before it.
    uint32_t note = 0;                      ///< For the aligner.
    bool requested = false;
    bool has_children = false;
  };
  struct Request {
    Id node;
    std::array<std::array<Interval, kBaseCount>, 2> extensions{};  ///< Of each of the node's rows.
  };

  explicit ReferenceTrie(const StrandRows& all_rows);

  [[nodiscard]] Node& operator[](Id id) { return nodes_[id]; }
  /// Whether a node's children are known. If not, they will be after the next absorb().
  bool request(Id id) {
    Node& node = nodes_[id];
    if (!node.requested) requests_.push_back({id});
    node.requested = true;
    return node.has_children;
  }
  [[nodiscard]] std::span<Request> requests() { return requests_; }
  /// Turns the answered requests into nodes.
  void absorb();

  /// The occurrences of a string whose suffixes have all been visited.
  [[nodiscard]] Occurrences occurrences(Bases string) const;
  [[nodiscard]] uint64_t memory_bytes() const;

 private:
  [[nodiscard]] Id& slot_of(const std::array<Interval, 2>& rows);
  [[nodiscard]] Id node_of(const std::array<Interval, 2>& rows);

  std::vector<Node> nodes_;
  std::vector<Id> table_;  ///< Open addressing, by rows.
  std::vector<Request> requests_;
};

}  // namespace shrew
