// Ranks the suffixes of a block in the BWT so far (Hon et al. 2007). Each rank follows from the one before,
// and one long chain would use one thread and wait for every read. So chains start all along the block, with
// all rows as their guess, and backward search narrows that. Invariant: a chain's rows, with both their ends,
// hold its true rank, which is therefore known once they are none.

#include "runs_build/block_ranks.hpp"

namespace shrew {
namespace {

constexpr Row kUnranked = ~Row{0};

class Ranker {
 public:
  Ranker(Engine& engine, const RunBwt& bwt, std::span<const Symbol> symbols, std::span<Row> ranks)
      : engine_(engine), bwt_(bwt), symbols_(symbols), ranks_(ranks), chains_(engine, bwt.bwt_file()) {}

  void run(Row pivot_row) {
    // A guess is wasted for as long as it matches the BWT, so a resident one gets only enough to prefetch
    // for.
    constexpr uint64_t kChainsPerThread = 16;
    constexpr uint64_t kLeastLength = 128;
    const uint64_t size = symbols_.size();
    const uint64_t length =
        std::max(kLeastLength,
                 bwt_.bwt_file().all_resident() ? divide_up(size, kChainsPerThread * engine_.threads()) : 0);
    std::ranges::fill(ranks_, kUnranked);
    for (uint64_t begin = 0; begin < size; begin += length)
      start({begin == 0 ? Interval{pivot_row, 0} : bwt_.all_rows(), static_cast<uint32_t>(begin),
             static_cast<uint32_t>(std::min(size, begin + length))});
    sweep();

    // What is left starts where a chain did, and after a known rank.
    for (uint64_t begin = length; begin < size; begin += length) {
      if (ranks_[begin] != kUnranked || ranks_[begin - 1] == kUnranked) continue;
      const auto end =
          std::find_if(ranks_.begin() + begin, ranks_.end(), [](Row rank) { return rank != kUnranked; });
      start({{ranks_[begin - 1], 0},
             static_cast<uint32_t>(begin),
             static_cast<uint32_t>(end - ranks_.begin())});
    }
    sweep();
  }

 private:
  struct Chain {
    Interval rows;
    uint32_t next;
    uint32_t end;
  };

  void start(const Chain& chain) {
    chains_.add(started_++ % engine_.threads(), bwt_.offset_of(chain.rows.first), chain);
  }

  void sweep() {
    chains_.run([&](const Chain& chain) { return bwt_.needs(chain.rows); },
                [&](ThreadId thread, const Chain& chain, FileView& view) {
                  const Symbol symbol = symbols_[chain.next];
                  // A new sentinel is greater than all old ones.
                  const Interval rows = symbol == kSentinel ? Interval{bwt_.header().strings(), 0}
                                                            : bwt_.extend_by(view, chain.rows, symbol).rows;
                  if (rows.count == 0) ranks_[chain.next] = rows.first;
                  if (chain.next + 1 < chain.end)
                    chains_.add(thread, bwt_.offset_of(rows.first), {rows, chain.next + 1, chain.end});
                });
  }

  Engine& engine_;
  const RunBwt& bwt_;
  const std::span<const Symbol> symbols_;
  const std::span<Row> ranks_;
  Sweep<Chain> chains_;
  uint64_t started_ = 0;
};

}  // namespace

void rank_suffixes(Engine& engine, const RunBwt& bwt, Row pivot_row, std::span<const Symbol> symbols,
                   std::span<Row> ranks) {
  Ranker(engine, bwt, symbols, ranks).run(pivot_row);
}

}  // namespace shrew
