// Sorts a block of suffixes and merges it into the BWT so far. The sort is that of
// blocksort/sorted_block.cpp, with N as a letter, and with the ranks in the old BWT to tell which suffixes
// exceed the pivot. Invariant: the ranks never fall along the sorted order, so one pass over the old runs
// merges the two.

#include "runs_build/symbol_block.hpp"

#include "blocksort/suffix_sort.hpp"
#include "runs_build/block_ranks.hpp"

namespace shrew {
namespace {

constexpr unsigned kTrigramCount = kSymbolCount * kSymbolCount * kSymbolCount;
/// A sentinel is followed by its number. Those digits are above all codes, so their suffixes come last.
constexpr uint8_t kLowestDigit = 224;
constexpr unsigned kBitsOfDigit = 5;
constexpr unsigned kDigitsOfSentinel = 5;
constexpr uint64_t kMostSlots = uint64_t{1} << kBitsOfDigit * kDigitsOfSentinel << 2;
constexpr unsigned kSymbolShift = 56;
static_assert(kTrigramCount + 2 <= kLowestDigit);

unsigned with_first(Symbol symbol, unsigned trigram) {
  return symbol == kSentinel ? 0 : symbol * kSymbolCount * kSymbolCount + trigram / kSymbolCount;
}

/// Copies the old BWT, a few rows at a time.
class OldRuns {
 public:
  OldRuns(const RunBwt* bwt, FmdWriter& out) : bwt_(bwt), out_(out) {
    if (bwt != nullptr) blocks_.emplace(*bwt);
  }

  [[nodiscard]] Row row() const { return row_; }
  void copy_until(Row end) {
    while (row_ < end) out_.add(take(end - row_));
  }
  void replace_one(Symbol symbol) { out_.add({take(1).length, symbol}); }

 private:
  SymbolRun take(uint64_t most) {
    if (run_.length == 0) next_run();
    const uint64_t length = std::min(most, run_.length);
    run_.length -= length;
    row_ += length;
    return {length, run_.symbol};
  }

  void next_run() {
    while (row_ == block_end_) {
      const std::byte* const block = blocks_ ? blocks_->next() : nullptr;
      if (block == nullptr) bwt_->refuse("its blocks end too soon");
      block_end_ += BlockCounts::in(block + FmdHeader::kBlockBytes).rows;
      runs_ = RunDecoder(block);
    }
    run_ = runs_.next();
  }

  const RunBwt* bwt_;
  FmdWriter& out_;
  std::optional<RunBwt::BlockStream> blocks_;
  RunDecoder runs_;
  SymbolRun run_;
  Row row_ = 0;
  Row block_end_ = 0;
};

}  // namespace

SymbolBlock::SymbolBlock(SymbolStream& stream, BuildMark mark, uint64_t memory)
    : mark_(mark), before_(std::min<uint64_t>(mark.symbols, 3)) {
  const uint64_t most_slots = std::clamp<uint64_t>(memory / kBytesPerSymbol, 1, kMostSlots);
  buffer_ = MappedArray<Symbol>(before_ + std::min(most_slots, stream.size() - mark.symbols));
  stream.read(mark.symbols - before_, buffer_.first(buffer_.size()));
  for (; before_ + size_ < buffer_.size() && slots_ < most_slots; ++size_)
    slots_ += buffer_[before_ + size_] == kSentinel ? 1 + kDigitsOfSentinel : 1;
  ranks_ = MappedArray<Row>(slots_);
}

/// The text runs against the stream: slot 0 is the last symbol, and the pivot follows the first. The ranks
/// keep the stream's direction, so that they can move apart in place.
void SymbolBlock::encode(std::span<uint8_t> codes) {
  const std::span<const Symbol> own = symbols();
  for (uint64_t symbol = size_, slot = slots_; symbol-- > 0;) {
    const Symbol in_bwt = symbol + 1 < size_ ? own[symbol + 1] : kSentinel;
    ranks_[--slot] = ranks_[symbol] | uint64_t{in_bwt} << kSymbolShift;
    if (own[symbol] == kSentinel) slot -= kDigitsOfSentinel;
  }

  unsigned trigram = 0;
  for (const Symbol symbol : buffer_.first(before_)) trigram = with_first(symbol, trigram);
  const unsigned pivot_trigram = trigram;
  codes[slots_] = pivot_trigram + 1;
  uint64_t slot = slots_;
  uint32_t sentinels = 0;
  for (const Symbol symbol : own) {
    if (symbol == kSentinel) {
      for (unsigned digit = 0; digit < kDigitsOfSentinel; ++digit)
        codes[--slot] = kLowestDigit + (sentinels >> kBitsOfDigit * digit & low_bits(kBitsOfDigit));
      ++sentinels;
    }
    trigram = with_first(symbol, trigram);
    --slot;
    const bool above =
        mark_.symbols == 0 || (ranks_[slots_ - 1 - slot] & low_bits(kSymbolShift)) > mark_.pivot_row;
    codes[slot] = trigram + (above ? 2 : 0);
  }
}

void SymbolBlock::sort() {
  const MappedArray<uint8_t> codes(slots_ + 1);
  encode(codes.first(codes.size()));
  order_ = sort_suffixes(codes.first(codes.size()));
}

BuildMark SymbolBlock::merge(Engine& engine, const RunBwt* old, FmdWriter& out) {
  if (old != nullptr) rank_suffixes(engine, *old, mark_.pivot_row, symbols(), ranks_.first(size_));
  sort();

  constexpr uint64_t kPrefetchRows = 32;
  OldRuns runs(old, out);
  const auto copy_until = [&](Row end) {
    if (mark_.symbols > 0 && runs.row() <= mark_.pivot_row && mark_.pivot_row < end) {
      runs.copy_until(mark_.pivot_row);
      runs.replace_one(symbols()[0]);
    }
    runs.copy_until(end);
  };
  BuildMark next{mark_.symbols + size_, 0};
  uint64_t added = 0;
  for (uint64_t row = 0; row <= size_; ++row) {
    prefetch_line(&ranks_[slots_ - order_[std::min(row + kPrefetchRows, size_)]]);
    const uint64_t slot = order_[row];
    if (slot == slots_) continue;  // The pivot is among the old.
    const Row entry = ranks_[slots_ - 1 - slot];
    copy_until(entry & low_bits(kSymbolShift));
    if (slot == 0) next.pivot_row = runs.row() + added;
    out.add({1, static_cast<Symbol>(entry >> kSymbolShift)});
    ++added;
  }
  if (old != nullptr) copy_until(old->all_rows().count);
  return next;
}

}  // namespace shrew
