#pragma once

#include <array>
#include <map>
#include <optional>

#include "batch/stopwatch.hpp"
#include "core/phred.hpp"
#include "inserts/insert_size.hpp"
#include "job/methylation_counts.hpp"
#include "records/verdict.hpp"
#include "sam/records.hpp"

namespace shrew {

struct ReadCounts {
  /// Insert sizes are counted in this many bins, whose width doubles until they hold the longest.
  static constexpr size_t kInsertBins = 200;

  uint64_t reads = 0;
  uint64_t mapped = 0;
  uint64_t proper = 0;
  uint64_t too_short = 0;
  uint64_t too_long = 0;
  uint64_t single = 0;           ///< Reads that came without a mate.
  uint64_t further_records = 0;  ///< Supplementary and secondary.
  uint64_t cut_short = 0;        ///< See Verdict.
  uint64_t handed_on = 0;        ///< Reads that got no record.
  uint64_t put_off = 0;          ///< See Verdict.
  uint64_t aligned_bases = 0;    ///< Those that face a reference base, in all but secondary records.
  uint64_t mismatches = 0;       ///< Among them. A converted base is none.
  std::array<uint64_t, kRouteNames.size()> mapped_by_route{};
  std::array<uint64_t, kMostMapq + 1> by_mapq{};
  std::array<uint64_t, kInsertBins> by_insert_size{};
  int64_t insert_bin_width = 1;
  MethylationCounts methylation;

  /// `route` is that of the record's read.
  void count(const OutputRecord& record, Route route);
  ReadCounts& operator+=(ReadCounts other);

 private:
  void count_bases(const OutputRecord& record);
  void double_insert_bins();
};

/// The CPU time of what only one thread can do at a time.
struct SerialSeconds {
  double inflate = 0;  ///< Where each file has a thread for it. Otherwise it is part of `parse`.
  double parse = 0;
  double insert_size = 0;
  double write = 0;
};

struct MapReport {
  ReadCounts counts;
  std::optional<InsertModel> insert_model;  ///< For pairs: the commonest orientation, over the whole input.
  bool uniform_inserts = true;              ///< No other orientation or library was seen.
  StageSeconds stage_seconds{};  ///< Wall time, averaged over threads that run batches of their own.
  SerialSeconds serial_seconds;
  bool resident = false;
  unsigned threads = 0;
  uint64_t batches = 0;
  uint64_t resumed_reads = 0;  ///< Those that earlier runs had mapped.
  uint64_t index_bytes_read = 0;
  uint64_t spilled_bytes = 0;
};

}  // namespace shrew
