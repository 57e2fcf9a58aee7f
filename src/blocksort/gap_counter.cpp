// Ranks the older suffixes among a block's own, by backward search of the older text in the block's BWT, and
// counts how many fall between each two rows. Invariant: a search's rank is that of the suffix that starts
// where the search stands, so each older suffix is counted once, in its own gap.

#include "blocksort/gap_counter.hpp"

#include <algorithm>
#include <optional>

#include "core/cpu.hpp"

namespace shrew {
namespace {

constexpr uint64_t kMinSearchLength = 256;
constexpr uint64_t kStepsPerReport = uint64_t{1} << 26;

/// Steps all searches in turn, so that the line that one needs next arrives while the others move.
class GapCounter {
 public:
  GapCounter(const SortText& text, const BlockLayout& layout, std::span<const RankSearch> searches,
             uint64_t window_symbols, BlockBwt& bwt, GapCarries& carries)
      : layout_(layout), bwt_(bwt), carries_(carries) {
    if (layout.ends_within_piece()) pivot_.emplace(text, layout.offsets().end);
    for (const RankSearch& search : searches) {
      ranks_[walks_.size()] = search.rank;
      walks_.push_back({search.offsets.end - 1, search.offsets.begin, TextWindow(text, window_symbols), {}});
    }
  }

  /// Takes about `steps` steps, or all that are left. Returns how many suffixes it counted.
  uint64_t advance(uint64_t steps) {
    uint64_t counted = 0;
    while (counted < steps && !walks_.empty()) {
      unsigned length = SymbolWord::kSymbols;
      for (const Walk& walk : walks_) length = std::min<uint64_t>(length, walk.at - walk.floor);
      counted += length == 0 ? retire_finished() : step_all(length);
    }
    return counted;
  }

 private:
  struct Walk {
    Offset at;  ///< The suffix whose rank is known, but not yet counted.
    Offset floor;
    TextWindow window;
    Pivot::Matches matches;
  };

  void count(GapLine& line, uint32_t rank) {
    if (++line.gaps[rank % GapLine::kRows] == 0) [[unlikely]]
      carries_.add(rank);
  }

  uint64_t retire_finished() {
    const size_t search =
        std::ranges::find_if(walks_, [](const Walk& walk) { return walk.at == walk.floor; }) - walks_.begin();
    count(bwt_.lines[ranks_[search] / GapLine::kRows], ranks_[search]);
    ranks_[search] = ranks_[walks_.size() - 1];
    std::swap(walks_[search], walks_.back());
    walks_.pop_back();
    return 1;
  }

  uint64_t step_all(unsigned length) {
    std::array<SymbolWord, kMaxSearches> words;
    const size_t searches = walks_.size();
    uint64_t any_separators = 0;
    for (size_t search = 0; search < searches; ++search) {
      Walk& walk = walks_[search];
      walk.at -= length;
      words[search] = walk.window.descend_to(walk.at, walk.floor);
      any_separators |= words[search].separators;
    }
    GapLine* const lines = bwt_.lines.data();
    const uint32_t last_base = bwt_.last_base;
    const uint32_t pivot_rank = bwt_.pivot_rank;
    for (unsigned index = length; index-- > 0;) {
      for (size_t search = 0; search < searches; ++search) {
        const uint32_t rank = ranks_[search];
        const uint32_t base = words[search].bases >> 2 * index & 3;
        GapLine& line = lines[rank / GapLine::kRows];
        const GapLine::BaseRank from = line.ranks[base];
        uint32_t next = from.first + std::popcount(from.rows & ((1U << rank % GapLine::kRows) - 1));
        // The block's last suffix is its last base followed by the pivot, which has no row.
        next += static_cast<uint32_t>(base == last_base) & static_cast<uint32_t>(rank > pivot_rank);
        if (rank == pivot_rank) [[unlikely]]
          next += base == last_base && exceeds_pivot(walks_[search], index + 1) ? 1 : 0;
        count(line, rank);
        ranks_[search] = next;
        __builtin_prefetch(&lines[next / GapLine::kRows], 1);
      }
      if ((any_separators >> index & 1) == 0) continue;
      for (size_t search = 0; search < searches; ++search)
        if ((words[search].separators >> index & 1) != 0)
          ranks_[search] = walks_[search].at < layout_.offsets().begin ? 0 : layout_.separators();
    }
    return length * searches;
  }

  [[gnu::noinline]] bool exceeds_pivot(Walk& walk, unsigned index) {
    return pivot_ && pivot_->is_exceeded_by(walk.at + index, walk.window, walk.matches);
  }

  const BlockLayout& layout_;
  BlockBwt& bwt_;
  GapCarries& carries_;
  std::optional<Pivot> pivot_;
  std::vector<Walk> walks_;
  std::array<uint32_t, kMaxSearches> ranks_{};
};

}  // namespace

std::vector<RankSearch> start_searches(const SortText& text, const SortedBlock& block,
                                       std::span<const OffsetRange> older) {
  uint64_t total = 0;
  for (const OffsetRange& range : older) total += range.size();
  // Each range may end in a short search.
  const uint64_t length = std::max(kMinSearchLength, divide_up(total, kMaxSearches + 1 - older.size()));
  SuffixComparer comparer(text);
  std::vector<RankSearch> searches;
  for (const OffsetRange& range : older) {
    for (Offset begin = range.begin; begin < range.end; begin += length) {
      const Offset end = std::min(begin + length, range.end);
      searches.push_back({{begin, end}, block.rank_of(end - 1, comparer)});
    }
  }
  return searches;
}

void count_gaps(const SortText& text, const BlockLayout& layout, std::span<const RankSearch> searches,
                uint64_t window_symbols, BlockBwt& bwt, GapCarries& carries, Progress& progress) {
  GapCounter counter(text, layout, searches, window_symbols, bwt, carries);
  for (uint64_t counted = 1; counted > 0;) {
    run_for_this_cpu([&] { counted = counter.advance(kStepsPerReport); });
    progress.advance(kRankCost * counted);
  }
}

}  // namespace shrew
