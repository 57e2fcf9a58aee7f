#pragma once

#include "query/query_graph.hpp"
#include "query/reference_trie.hpp"
#include "query/sw_hit.hpp"

namespace shrew {

/// BWA-SW as revised by Li (2024): affine-gap alignment of a query's graph with the reference's trie, from
/// right to left. Each query node has a row of its best cells, one for each reference node.
///
/// It is resumable: it stops whenever it needs children that the trie does not have yet.
class TrieAligner {
 public:
  enum class Status { kWaiting, kDone, kOutOfRoom };
  /// Beyond this, a step's number would not fit beside its column.
  static constexpr uint64_t kMostBytes = 1 * kGiB;

  /// It gives up once it holds more than `room` bytes.
  TrieAligner(Bases query, const SwOptions& options, const StrandRows& all_rows, uint64_t room);

  /// After kWaiting, answer the trie's requests and call it again.
  [[nodiscard]] Status advance();
  [[nodiscard]] ReferenceTrie& trie() { return trie_; }
  /// After kDone. The best come first.
  [[nodiscard]] std::vector<SwHit> hits() const;

 private:
  static constexpr int kNever = -(1 << 29);

  /// The best alignment of some kind that reaches a cell.
  struct Path {
    int score = kNever;
    /// In a Contender, a step: its column, and the number of the step before. In a Cell, a step's number.
    uint32_t step = 0;
  };
  struct Cell {
    ReferenceTrie::Id node;
    uint32_t query_length;  ///< The most of any path to here.
    Path best;
    Path insertion;
  };
  struct Contender {
    ReferenceTrie::Id node;
    uint32_t query_length = 0;
    Path best{};
    Path insertion{};
    Path deletion{};
    int passed_on = kNever;  ///< The score of the deletions that its children have been offered.
    uint32_t kept_step = 0;  ///< The number of its best step, once it is in the row.
  };
  struct Row {
    std::vector<Cell> cells;
    uint32_t unfinished_successors = 0;
  };

  [[nodiscard]] bool gather_contenders();
  void extend_cell(const Cell& cell, Base query_base);
  [[nodiscard]] bool select_contenders();
  void keep(Contender& contender);
  void offer_deletions(uint32_t parent, int score);
  void request_likely_cells();
  void finish_row();

  [[nodiscard]] Contender& contender_for(ReferenceTrie::Id node, uint32_t query_length);
  void push(int score, uint32_t contender);
  [[nodiscard]] uint32_t store(uint32_t step);
  [[nodiscard]] bool allows_gaps(uint32_t query_length) const;
  [[nodiscard]] bool is_out_of_room() const;
  [[nodiscard]] SwHit trace_back(Path path, uint32_t query_node, Occurrences& occurrences) const;

  const Bases query_;
  const SwOptions options_;
  const uint64_t room_;
  const QueryGraph graph_;
  ReferenceTrie trie_;

  std::vector<Row> rows_;
  std::vector<Cell> spare_cells_;
  uint64_t cell_bytes_ = 0;
  std::vector<uint32_t> steps_;  ///< The tree of all paths.

  uint32_t row_ = 1;
  int least_useful_ = 1;  ///< Lower scores in this row lead to no hit.
  std::vector<Contender> contenders_;
  std::vector<uint64_t> heap_;  ///< Scores and contenders. Not empty while a row is half done.
  Path best_{0, 0};
  uint32_t best_row_ = 0;
};

}  // namespace shrew
