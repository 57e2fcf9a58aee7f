#pragma once

#include "build/bit_writer.hpp"
#include "build/part_files.hpp"
#include "build/run.hpp"
#include "index/manifest.hpp"

namespace shrew {

/// Writes the BWT, superblocks, separators and SA samples of one direction from its rows in order.
class BwtWriter {
 public:
  static constexpr uint64_t kMemoryBytes = 4 * PagedWriter::kBufferBytes;

  BwtWriter(const PartFiles& parts, const IndexShape& shape, Direction direction);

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
  Row rows_ = 0;
  Superblock totals_{};
  Superblock superblock_{};
};

}  // namespace shrew
