// The second round of searching takes as many sweeps as the first, for a hundredth of the reads. So out of
// core those stragglers wait until many batches' worth can share one. The records of all other reads wait
// with them. Invariant: the output is the same, and in the same order, as if nothing had waited.

#pragma once

#include <optional>

#include "batch/ordered_output.hpp"
#include "io/spooled_reads.hpp"
#include "map/batch_job.hpp"

namespace shrew {

/// Stragglers, and the output that has to wait for them. All of it is in scratch.
class Backlog {
 public:
  static constexpr uint64_t kMemoryBytes = 4 * Spool::kPlainMemoryBytes + 1 * kMiB;

  Backlog(const EngineOptions& engine, bool may_pair);

  /// Leaves a hole in `text` for the read or pair that starts at `first`, and notes all that is known of it.
  /// `batch` is the number of its batch, and `hits` are those of its block.
  static void put_off(std::span<const ReadRecord> inputs, ReadId first, uint64_t batch, const Midway& midway,
                      ByRead<Hit>::Block& hits, Results& results, OutputText& text);
  /// Takes the output in order.
  void hold(const OutputText& text);
  [[nodiscard]] uint64_t held_bytes() const { return held_bytes_; }
  [[nodiscard]] uint64_t straggling_reads() const { return straggling_reads_; }

  /// Fills `batch` with the next stragglers. False if none is left. Nothing more may be held from then on.
  [[nodiscard]] bool load_reads(Batch& batch);
  /// Puts back what the first round found of those reads.
  [[nodiscard]] Midway load_findings(const BatchJob& job, Results& results);
  /// Takes the stragglers' output in order. OutputText::holes mark where that of each one ends.
  void fill_holes(const OutputText& text);

  /// The next part of the whole output, once all holes are filled. False at its end.
  [[nodiscard]] bool release(OutputText& text);

 private:
  SpooledReads reads_;
  ReadFeed feed_;
  Spool findings_;
  Spool held_;     ///< Pieces of output, each of which may be followed by a filling.
  Spool filling_;  ///< The same, each of which may be followed by more of the same filling.
  uint64_t held_bytes_ = 0;
  uint64_t straggling_reads_ = 0;
  bool in_filling_ = false;
};

}  // namespace shrew
