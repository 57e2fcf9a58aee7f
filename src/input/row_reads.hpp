#pragma once

#include "input/read_source.hpp"
#include "input/sample_sheet.hpp"
#include "sam/tags.hpp"

namespace shrew {

/// The reads of all rows of a sheet in turn, each with its row's read group. Only one row's files are open.
class RowReads final : public ReadInput {
 public:
  /// What it holds for each base of the longest read.
  static constexpr uint64_t kHeldBytesPerBase = 6;

  /// Reads the start of every row, and throws an Error if one is malformed. `rows` must outlive it. The files
  /// in `options` are ignored.
  RowReads(std::span<const SheetRow> rows, ReadSourceOptions options, Observer& observer);

  [[nodiscard]] bool may_pair() const override { return may_pair_; }
  [[nodiscard]] uint32_t next(ReadRecord& read, ReadRecord& mate) override;
  [[nodiscard]] double fraction_read() const override;

  void set_limit(const ReadLimit& limit) override { options_.limit = limit; }
  [[nodiscard]] size_t first_length() const override { return first_length_; }
  [[nodiscard]] std::string_view header_lines() const override { return read_groups_; }
  [[nodiscard]] uint64_t expected_bam_bytes() const override { return bytes_before_.back(); }
  void inflate_ahead(unsigned most_threads) override { inflaters_ = most_threads; }
  [[nodiscard]] double seconds_ahead() const override { return seconds_ahead_; }
  [[nodiscard]] uint64_t memory_bytes() const override { return memory_bytes_; }

 private:
  [[nodiscard]] std::unique_ptr<ReadSource> open(const SheetRow& row, Observer& observer) const;
  /// Packs the next read or pair into `ahead_`, which is left empty at the end of the last row.
  void read_ahead();

  const std::span<const SheetRow> rows_;
  ReadSourceOptions options_;
  Observer& observer_;
  bool may_pair_ = false;
  size_t first_length_ = 0;
  uint64_t memory_bytes_ = 0;
  std::string read_groups_;
  std::vector<uint64_t> bytes_before_ = {0};  ///< What all earlier rows should take as BAM.
  unsigned inflaters_ = 0;
  double seconds_ahead_ = 0;

  uint32_t row_ = 0;  ///< That `source_` reads.
  std::unique_ptr<ReadSource> source_;
  TagBuffer tags_;
  /// Only the read after it shows that one ends its row, so the reads are held one behind.
  std::string ahead_;
  std::string given_;
};

}  // namespace shrew
