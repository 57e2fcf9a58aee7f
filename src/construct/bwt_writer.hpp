#pragma once

#include "blocksort/block_file.hpp"
#include "construct/index_files.hpp"
#include "index/manifest.hpp"
#include "sweep/bit_writer.hpp"

namespace shrew {

/// Keeps the running totals of a BWT.
class LineCounter {
 public:
  /// Sets the counters of the next line. Returns true if that starts a superblock.
  bool count(RankLine& line) {
    const bool starts_superblock = rows_ % kSuperblockRows == 0;
    if (starts_superblock) superblock_.counters = totals_;
    rows_ += kLineRows;
    for (unsigned which = 0; which < kCounters; ++which)
      line.set_counter(which, totals_[which] - superblock_.counters[which]);
    for (unsigned word = 0; word < 2; ++word) {
      const uint64_t low = line.low[word];
      const uint64_t high = line.high[word];
      totals_[0] += std::popcount(~low & ~high);
      totals_[1] += std::popcount(low & ~high);
      totals_[2] += std::popcount(~low & high);
      totals_[3] += std::popcount(low & high);
      totals_[kSampleCounter] += std::popcount(line.sampled[word]);
    }
    totals_[0] -= line.separators;
    return starts_superblock;
  }

  [[nodiscard]] const Superblock& superblock() const { return superblock_; }

 private:
  Row rows_ = 0;
  std::array<uint64_t, kCounters> totals_{};
  Superblock superblock_{};
};

/// Writes the BWT, superblocks, separators and SA samples of one direction from its rows in order.
class BwtWriter {
 public:
  static constexpr uint64_t kMemoryBytes = 4 * PagedWriter::kBufferBytes;

  BwtWriter(const IndexFiles& files, const IndexShape& shape, Direction direction);

  /// Adds lines that lack only their counters, and the rows in them that are located.
  void add(std::span<RankLine> lines, std::span<const PlacedEntry> located);
  void commit(Manifest& manifest);

 private:
  Direction direction_;
  unsigned step_bits_;
  unsigned sample_width_;
  PagedWriter bwt_;
  PagedWriter superblocks_;
  PagedWriter separators_;
  PagedWriter sa_;
  BitWriter samples_{sa_};
  LineCounter counter_;
};

}  // namespace shrew
