// BWA-SW: Smith-Waterman between the query's graph and the reference's prefix trie. Invariant: a query node's
// row is made after those of all its predecessors, and keeps its best cells, one for each reference node.

#include "query/trie_aligner.hpp"

#include <map>
#include <utility>

namespace shrew {
namespace {

constexpr unsigned kColumnBits = 4;
// An entry of the heap holds a score above the complements of these two.
constexpr unsigned kLengthBits = 8;
constexpr unsigned kContenderBits = 26;

constexpr uint32_t contender_of(uint64_t entry) { return ~entry & low_bits(kContenderBits); }

constexpr uint32_t step_after(uint32_t before, Column::Kind kind, Base base = 0) {
  return before << kColumnBits | kind << 2 | base;
}

/// Rows of one index that better hits have explained. Intervals of rows either nest or are disjoint.
class ClaimedRows {
 public:
  /// Returns how many of `rows` were not claimed before.
  uint64_t claim(Interval rows) {
    if (rows.count == 0) return 0;
    auto inside = ends_.upper_bound(rows.first);
    if (inside != ends_.begin() && std::prev(inside)->second >= rows.end()) return 0;
    uint64_t fresh = rows.count;
    for (inside = ends_.lower_bound(rows.first); inside != ends_.end() && inside->first < rows.end();
         inside = ends_.erase(inside))
      fresh -= inside->second - inside->first;
    ends_.emplace(rows.first, rows.end());
    return fresh;
  }

 private:
  std::map<uint64_t, uint64_t> ends_;
};

}  // namespace

TrieAligner::TrieAligner(Bases query, const SwOptions& options, const StrandRows& all_rows, uint64_t room)
    : query_(query),
      options_(options),
      room_(std::min(room, kMostBytes)),
      graph_(options.end_to_end ? QueryGraph::of_suffixes(query) : QueryGraph::of_substrings(query)),
      trie_(all_rows),
      rows_(graph_.size()),
      steps_(1) {
  rows_[0] = {{{ReferenceTrie::kRoot, 0, {0, 0}, {}}}, graph_[0].successors};
  cell_bytes_ = sizeof(Cell);
}

TrieAligner::Status TrieAligner::advance() {
  trie_.absorb();
  while (row_ < graph_.size()) {
    const bool waits = (heap_.empty() && !gather_contenders()) || !select_contenders();
    if (is_out_of_room()) return Status::kOutOfRoom;
    if (waits) return Status::kWaiting;
    finish_row();
  }
  return Status::kDone;
}

/// Starts a row with the matches, mismatches and insertions that lead to it. False if it has to wait.
bool TrieAligner::gather_contenders() {
  bool ready = true;
  for (const uint32_t before : graph_.predecessors(row_))
    for (const Cell& cell : rows_[before].cells) ready &= trie_.request(cell.node);
  if (!ready) return false;

  const uint32_t start = graph_[row_].first_start;
  if (options_.end_to_end) least_useful_ = options_.least_score - static_cast<int>(start) * options_.match;
  contenders_.clear();
  for (const uint32_t before : graph_.predecessors(row_))
    for (const Cell& cell : rows_[before].cells) extend_cell(cell, query_[start]);
  for (uint32_t contender = 0; contender < contenders_.size(); ++contender)
    push(contenders_[contender].best.score, contender);
  std::swap(rows_[row_].cells, spare_cells_);
  return true;
}

void TrieAligner::extend_cell(const Cell& cell, Base query_base) {
  for (Base base = 0; base < kBaseCount; ++base) {
    const ReferenceTrie::Id child = trie_[cell.node].children[base];
    if (child == ReferenceTrie::kRoot) continue;
    const bool matches = base == query_base;
    const int score = cell.best.score + (matches ? options_.match : -options_.mismatch);
    if (score < least_useful_ || (!matches && cell.query_length < options_.seed_length)) continue;
    Path& best = contender_for(child, cell.query_length + 1).best;
    if (score > best.score)
      best = {score, step_after(cell.best.step, matches ? Column::kMatch : Column::kMismatch, base)};
  }

  const int opened = cell.best.score - options_.gap_open;
  const Path insertion{
      std::max(opened, cell.insertion.score) - options_.gap_extension,
      step_after(opened > cell.insertion.score ? cell.best.step : cell.insertion.step, Column::kInsertion)};
  if (insertion.score < least_useful_ || !allows_gaps(cell.query_length)) return;
  Contender& same = contender_for(cell.node, cell.query_length + 1);
  if (insertion.score > same.insertion.score) same.insertion = insertion;
  if (insertion.score > same.best.score) same.best = insertion;
}

/// Fills the row best first. A deletion stays within the row and lowers the score, so, as in Dijkstra's
/// algorithm, a contender's score is final when its turn comes. False if it has to wait.
bool TrieAligner::select_contenders() {
  while (!heap_.empty() && rows_[row_].cells.size() < options_.band) {
    const uint32_t number = contender_of(heap_.front());
    Contender& contender = contenders_[number];
    const int deleted =
        std::max(contender.best.score - options_.gap_open, contender.deletion.score) - options_.gap_extension;
    const bool deletes =
        deleted >= least_useful_ && deleted > contender.passed_on && allows_gaps(contender.query_length);
    if (deletes && !trie_.request(contender.node)) {
      request_likely_cells();
      return false;
    }
    std::pop_heap(heap_.begin(), heap_.end());
    heap_.pop_back();
    if (contender.kept_step == 0) keep(contender);
    if (deletes) offer_deletions(number, deleted);
  }
  heap_.clear();
  return true;
}

void TrieAligner::keep(Contender& contender) {
  contender.kept_step = store(contender.best.step);
  Cell cell{contender.node, contender.query_length, {contender.best.score, contender.kept_step}, {}};
  // An insertion only matters if going on with it beats opening another.
  if (contender.insertion.score >= contender.best.score - options_.gap_open)
    cell.insertion = {contender.insertion.score, contender.insertion.step == contender.best.step
                                                     ? contender.kept_step
                                                     : store(contender.insertion.step)};
  std::vector<Cell>& cells = rows_[row_].cells;
  cell_bytes_ -= cells.capacity() * sizeof(Cell);
  cells.push_back(cell);
  cell_bytes_ += cells.capacity() * sizeof(Cell);
}

void TrieAligner::offer_deletions(uint32_t parent, int score) {
  contenders_[parent].passed_on = score;
  const Contender from = contenders_[parent];
  const bool opens = from.best.score - options_.gap_open > from.deletion.score;
  const uint32_t before =
      opens || from.deletion.step == from.best.step ? from.kept_step : store(from.deletion.step);
  for (Base base = 0; base < kBaseCount; ++base) {
    const ReferenceTrie::Id node = trie_[from.node].children[base];
    if (node == ReferenceTrie::kRoot) continue;
    Contender& child = contender_for(node, from.query_length);
    if (score <= child.deletion.score) continue;
    child.deletion = {score, step_after(before, Column::kDeletion, base)};
    const bool improves = score > child.best.score;
    if (improves) child.best = child.deletion;
    // A cell that is already kept needs another turn if it now has a better deletion to pass on.
    if (improves || (child.kept_step != 0 && score > child.best.score - options_.gap_open))
      push(score, trie_[node].note);
  }
}

/// Each wait may cost a sweep, so it also asks for the contenders that may yet fill the row.
void TrieAligner::request_likely_cells() {
  const size_t count = std::min<size_t>(options_.band - rows_[row_].cells.size(), heap_.size());
  std::ranges::nth_element(heap_, heap_.begin() + static_cast<int64_t>(count), std::greater{});
  for (const uint64_t entry : std::span(heap_).first(count))
    trie_.request(contenders_[contender_of(entry)].node);
  std::make_heap(heap_.begin(), heap_.end());
}

void TrieAligner::finish_row() {
  Row& row = rows_[row_];
  row.unfinished_successors = graph_[row_].successors;
  if (row.unfinished_successors > 0)
    for (const Cell& cell : row.cells) trie_.request(cell.node);
  if (!row.cells.empty() && row.cells.front().best.score > best_.score) {
    best_ = row.cells.front().best;
    best_row_ = row_;
  }
  for (const uint32_t before : graph_.predecessors(row_)) {
    if (--rows_[before].unfinished_successors > 0) continue;
    cell_bytes_ -= spare_cells_.capacity() * sizeof(Cell);
    spare_cells_ = std::exchange(rows_[before].cells, {});
    spare_cells_.clear();
  }
  ++row_;
}

TrieAligner::Contender& TrieAligner::contender_for(ReferenceTrie::Id node, uint32_t query_length) {
  uint32_t& number = trie_[node].note;  // Stale unless it leads back to the node.
  if (number >= contenders_.size() || contenders_[number].node != node) {
    number = contenders_.size();
    contenders_.push_back({node});
  }
  contenders_[number].query_length = std::max(contenders_[number].query_length, query_length);
  return contenders_[number];
}

/// Among equal scores the shorter alignment wins, since it has fewer edits, and then the earlier contender.
void TrieAligner::push(int score, uint32_t contender) {
  const uint64_t length = std::min<uint64_t>(contenders_[contender].query_length, low_bits(kLengthBits));
  heap_.push_back(static_cast<uint64_t>(score - kNever) << (kLengthBits + kContenderBits) |
                  (~(length << kContenderBits | contender) & low_bits(kLengthBits + kContenderBits)));
  std::push_heap(heap_.begin(), heap_.end());
}

uint32_t TrieAligner::store(uint32_t step) {
  steps_.push_back(step);
  return steps_.size() - 1;
}

/// No alignment begins or ends with a gap.
bool TrieAligner::allows_gaps(uint32_t query_length) const {
  return query_length >= std::max(options_.seed_length, 1U) && row_ + 1 < graph_.size();
}

bool TrieAligner::is_out_of_room() const {
  return query_.size() * QueryGraph::kBytesPerBase + trie_.memory_bytes() + cell_bytes_ +
             steps_.capacity() * sizeof(uint32_t) + contenders_.capacity() * sizeof(Contender) +
             heap_.capacity() * sizeof(uint64_t) >
         room_;
}

SwHit TrieAligner::trace_back(Path path, uint32_t query_node, Occurrences& occurrences) const {
  SwHit hit{path.score, graph_[query_node].first_start, graph_[query_node].starts, 0, {}, {}};
  std::vector<Base> reference;
  for (uint32_t step = path.step; step != 0; step = steps_[step] >> kColumnBits) {
    const Column column{static_cast<Column::Kind>(steps_[step] >> 2 & 3),
                        static_cast<Base>(steps_[step] & 3)};
    hit.columns.push_back(column);
    if (column.kind != Column::kInsertion) reference.push_back(column.base);
  }
  hit.columns.shrink_to_fit();
  occurrences = trie_.occurrences(reference);
  hit.rows = occurrences.rows();
  hit.count = occurrences.count();
  return hit;
}

std::vector<SwHit> TrieAligner::hits() const {
  Occurrences occurrences{};
  if (!options_.end_to_end || query_.empty()) {
    if (best_.score < std::max(options_.least_score, 1)) return {};
    return {trace_back(best_, best_row_, occurrences)};
  }
  // Alignments that share their start or their end in the reference are of the same copy.
  std::vector<SwHit> hits;
  std::array<ClaimedRows, 2> starts;
  std::array<ClaimedRows, 2> ends;
  for (const Cell& cell : rows_.back().cells) {
    SwHit hit = trace_back(cell.best, graph_.size() - 1, occurrences);
    const auto& [own, opposite] = occurrences.strands;
    hit.count = std::min(
        starts[0].claim(own.rows(Direction::kForward)) + starts[1].claim(opposite.rows(Direction::kReverse)),
        ends[0].claim(own.rows(Direction::kReverse)) + ends[1].claim(opposite.rows(Direction::kForward)));
    if (hit.count > 0) hits.push_back(std::move(hit));
  }
  return hits;
}

}  // namespace shrew
