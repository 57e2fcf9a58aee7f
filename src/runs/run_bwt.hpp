// Rank, backward search and LF on a run-length BWT. A directory in memory leads to a block near the row, the
// counts that start each block lead on to the right one, and its runs are decoded up to the row. Invariant:
// no block is decoded or skipped before its runs have been seen to add up to its counts.

#pragma once

#include "index/fm_index.hpp"
#include "os/mapped_array.hpp"
#include "runs/fmd_format.hpp"

namespace shrew {

class RunBwt {
 public:
  /// A file that this process has written needs no checks.
  enum class Origin : uint8_t { kAnywhere, kOwn };

  /// The directory has an entry for each 2^shift rows. This is the finest that suits a budget.
  [[nodiscard]] static unsigned directory_shift(const FmdHeader& header, uint64_t memory, bool few_queries);
  [[nodiscard]] static uint64_t directory_bytes(const FmdHeader& header, unsigned shift);
  /// The most that it takes within a budget, if the blocks have at most `block_bytes`.
  [[nodiscard]] static uint64_t most_directory_bytes(uint64_t block_bytes, uint64_t memory);
  /// The part of the file that ranks read.
  [[nodiscard]] static uint64_t swept_bytes(const FmdHeader& header) {
    return header.last_block() + FmdHeader::kBlockBytes;
  }

  /// Loads the first `resident_bytes` of the file, and the directory.
  RunBwt(const std::filesystem::path& path, const FmdHeader& header, unsigned directory_shift, FetchMode mode,
         uint64_t resident_bytes, const Workers& workers, Origin origin = Origin::kAnywhere);

  [[nodiscard]] const FmdHeader& header() const { return header_; }
  [[nodiscard]] const PagedFile& bwt_file() const { return file_; }
  [[nodiscard]] Interval all_rows() const { return {0, rows_}; }

  /// Where in the file the queries on a row or an interval read.
  [[nodiscard]] uint64_t offset_of(Row row) const {
    if (resident_ == nullptr) return entry_of(row).offset;
    prefetch_line(&entry_of(row));  // needs() will follow it to the blocks.
    return 0;
  }
  [[nodiscard]] FirstAndLast needs(Interval rows) const {
    const Place& first = entry_of(rows.first);
    const Place* const last = &entry_of(rows.end());
    if (resident_ != nullptr) prefetch_blocks(first.offset);
    return {first.offset,
            resident_ != nullptr ? last->offset : last[1].offset + 2 * FmdHeader::kBlockBytes - 1};
  }

  [[nodiscard]] std::array<Interval, kBaseCount> extend_by_each(FileView& bwt, Interval rows) const {
    Scanner scanner(*this, bwt, rows.first);
    const std::array<Interval, kSymbolCount> all = extend_from(scanner, rows);
    return {all[1], all[2], all[3], all[4]};
  }

  struct Extension {
    Interval rows;
    /// Of the old rows, how many the sentinel and the greater bases precede. They come first on the other
    /// strand.
    uint64_t ahead = 0;
  };
  /// One step of backward search. `rows.first` is meaningful even where there are none.
  [[nodiscard]] Extension extend_by(FileView& bwt, Interval rows, Symbol symbol) const {
    Scanner scanner(*this, bwt, rows.first);
    // The copies of one place nearly always lie in one run.
    if (rows.count <= scanner.rest_of_run())
      return {checked_rows(symbol, scanner.rank(symbol), scanner.symbol() == symbol ? rows.count : 0)};
    const std::array<Interval, kSymbolCount> all = extend_from(scanner, rows);
    Extension result{all[symbol], all[kSentinel].count};
    for (Symbol greater = 2; greater < kUnknownSymbol; ++greater)
      result.ahead += greater > symbol ? all[greater].count : 0;
    return result;
  }

  struct Predecessor {
    Symbol symbol;
    Row row;  ///< For kSentinel, how many sentinels lie above it in the BWT.
  };
  /// One LF step.
  [[nodiscard]] Predecessor step_back(FileView& bwt, Row row) const {
    if (row >= rows_) refuse("a walk leaves the BWT");
    const Scanner scanner(*this, bwt, row);
    return {scanner.symbol(), checked_rows(scanner.symbol(), scanner.rank(scanner.symbol()), 1).first};
  }

  [[noreturn]] void refuse(std::string_view cause) const;

  /// Gives the blocks in order, each followed in memory by the next. They have been checked.
  class BlockStream {
   public:
    static constexpr uint64_t kMemoryBytes = 1 * kMiB;

    explicit BlockStream(const RunBwt& bwt) : bwt_(bwt) {}
    /// Null after the last that has runs.
    [[nodiscard]] const std::byte* next();

   private:
    const RunBwt& bwt_;
    uint64_t offset_ = sizeof(FmdHeader);
    MemoryMap buffer_;
    Extent buffered_;
  };

 private:
  /// The start of a block.
  struct alignas(64) Place {
    uint64_t offset = sizeof(FmdHeader);
    Row row = 0;
    SymbolCounts before{};

    void pass(const BlockCounts& block) {
      offset += FmdHeader::kBlockBytes;
      row += block.rows;
      for (Symbol symbol = 0; symbol < kSymbolCount; ++symbol) before[symbol] += block.counts[symbol];
    }
  };

  /// Counts the symbols above rising rows.
  class Scanner {
   public:
    Scanner(const RunBwt& bwt, FileView& view, Row row) : bwt_(bwt), view_(view) { move_to(row); }

    void move_to(Row row) {
      if (row >= bwt_.rows_) [[unlikely]] {
        place_.before = bwt_.header_.counts;
        run_ = {};
        into_run_ = 0;
        return;
      }
      if (row >= block_end_) seek(row);
      // As copies, these stay in registers.
      RunDecoder runs = runs_;
      SymbolRun run = run_;
      uint64_t left = row - place_.row;
      for (; run.length <= left; run = runs.next()) {
        left -= run.length;
        place_.before[run.symbol] += run.length;
      }
      runs_ = runs;
      run_ = run;
      into_run_ = left;
      place_.row = row - left;
    }
    [[nodiscard]] uint64_t rank(Symbol symbol) const {
      return place_.before[symbol] + (symbol == run_.symbol ? into_run_ : 0);
    }
    [[nodiscard]] Symbol symbol() const { return run_.symbol; }
    [[nodiscard]] uint64_t rest_of_run() const { return run_.length - into_run_; }

   private:
    void seek(Row row) {
      for (place_ = bwt_.entry_of(row);;) {
        if (place_.offset >= bwt_.last_block_) bwt_.refuse("its blocks end too soon");
        const std::byte* const block = view_.at({place_.offset, 2 * FmdHeader::kBlockBytes});
        if (bwt_.checks_edges_ && is_at_edge(place_.offset)) bwt_.check_block(block, place_.offset);
        const BlockCounts counts = BlockCounts::in(block + FmdHeader::kBlockBytes);
        block_end_ = place_.row + counts.rows;
        if (row < block_end_) {
          runs_ = RunDecoder(block);
          run_ = runs_.next();
          return;
        }
        place_.pass(counts);
      }
    }

    Place place_;  ///< Its row and counts move on to the start of `run_`.
    const RunBwt& bwt_;
    FileView& view_;
    Row block_end_ = 0;
    RunDecoder runs_;
    SymbolRun run_;
    uint64_t into_run_ = 0;
  };

  /// Frames are only known to be in order, so a wrong one shows here.
  [[nodiscard]] Interval checked_rows(Symbol symbol, uint64_t rank, uint64_t count) const {
    if (count > rows_ || rank + count > header_.counts[symbol]) refuse("its counts disagree");
    return {first_rows_[symbol] + rank, count};
  }
  [[nodiscard]] std::array<Interval, kSymbolCount> extend_from(Scanner& scanner, Interval rows) const {
    SymbolCounts first;
    for (Symbol symbol = 0; symbol < kSymbolCount; ++symbol) first[symbol] = scanner.rank(symbol);
    scanner.move_to(rows.end());
    std::array<Interval, kSymbolCount> result;
    for (Symbol symbol = 0; symbol < kSymbolCount; ++symbol)
      result[symbol] = checked_rows(symbol, first[symbol], scanner.rank(symbol) - first[symbol]);
    return result;
  }

  /// Whether a block, or its counts, reach into the next page. The check of a page passes over those.
  [[nodiscard]] static bool is_at_edge(uint64_t offset) {
    return offset % kPageBytes + 2 * FmdHeader::kBlockBytes > kPageBytes;
  }
  [[nodiscard]] const Place& entry_of(Row row) const { return directory_[std::min(row, rows_) >> shift_]; }
  void prefetch_blocks(uint64_t offset) const {
    for (uint64_t block = 1; block <= 3; ++block)
      prefetch_line(resident_ + std::min(offset + block * FmdHeader::kBlockBytes, last_block_));
  }
  void check_page(uint64_t offset, const std::byte* page) const;
  void check_block(const std::byte* block, uint64_t offset) const;
  void take_directory_from_frames(const File& file);
  void make_directory_from_blocks();

  const FmdHeader header_;
  const uint64_t rows_;
  const uint64_t last_block_;
  const unsigned shift_;
  bool checks_edges_;
  SymbolCounts first_rows_{};
  PagedFile file_;
  const std::byte* resident_ = nullptr;  ///< The file, if all of it is in memory.
  MappedArray<Place> directory_;
};

/// A RunBwt as one direction of a bidirectional index. It holds both strands, so a string grows to the right
/// as its reverse complement grows to the left, and its rows "in the reverse index" are those of that.
class RunDirection {
 public:
  RunDirection(const RunBwt& bwt, Direction direction) : bwt_(bwt), direction_(direction) {}

  [[nodiscard]] const PagedFile& bwt_file() const { return bwt_.bwt_file(); }
  [[nodiscard]] Direction direction() const { return direction_; }
  [[nodiscard]] uint64_t offset_of(Row row) const { return bwt_.offset_of(row); }
  [[nodiscard]] FirstAndLast needs(Interval rows) const { return bwt_.needs(rows); }

  [[nodiscard]] std::array<Interval, kBaseCount> extend_by_each(FileView& bwt, Interval rows) const {
    std::array<Interval, kBaseCount> result = bwt_.extend_by_each(bwt, rows);
    if (direction_ == Direction::kReverse) std::reverse(result.begin(), result.end());
    return result;
  }
  /// Nothing if no base precedes the row.
  [[nodiscard]] std::optional<std::pair<Base, Row>> base_before(FileView& bwt, Row row) const {
    const auto [symbol, before] = bwt_.step_back(bwt, row);
    if (symbol == kSentinel || symbol == kUnknownSymbol) return std::nullopt;
    return std::pair<Base, Row>(direction_ == Direction::kForward ? symbol - 1 : complement(symbol - 1),
                                before);
  }

  friend BiInterval extend(const RunDirection& index, FileView& bwt, const BiInterval& string, Base base) {
    const auto own = static_cast<size_t>(index.direction_);
    const Symbol symbol = symbol_of(index.direction_ == Direction::kForward ? base : complement(base));
    const RunBwt::Extension longer = index.bwt_.extend_by(bwt, string.rows(index.direction_), symbol);
    BiInterval result{string.first, longer.rows.count};
    result.first[own] = longer.rows.first;
    result.first[1 - own] += longer.ahead;
    return result;
  }

 private:
  const RunBwt& bwt_;
  Direction direction_;
};

}  // namespace shrew
