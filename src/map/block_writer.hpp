#pragma once

#include "batch/batch.hpp"
#include "batch/ordered_output.hpp"
#include "map/batch_job.hpp"
#include "map/map_report.hpp"
#include "map/record_maker.hpp"
#include "map/run_output.hpp"

namespace shrew {

/// Turns blocks of mapped reads into output, and counts them. One for each thread.
class alignas(64) BlockWriter {
 public:
  /// A mapped batch.
  struct Source {
    const BatchJob& job;
    const Batch& batch;
    Results& results;
    uint64_t number;       ///< Among the batches.
    uint64_t first_block;  ///< Among the blocks of the OrderedOutput.
    /// If there is one, the reads that it leaves open are put off for a Backlog.
    const Midway* midway = nullptr;
    bool fills_holes = false;  ///< It is a batch of such reads.
  };

  BlockWriter(const Reference& reference, const MapOptions& options, const RunOutput& output,
              OrderedOutput& ordered)
      : options_(options), output_(output), ordered_(ordered), maker_(reference, options) {}

  void write(const Source& source, size_t block);
  [[nodiscard]] const ReadCounts& counts() const { return counts_; }
  /// Empty between blocks, and free for other uses until the next.
  [[nodiscard]] OutputText& text() { return text_; }

 private:
  void write_records(const Source& source, std::span<const ReadRecord> inputs, ReadId first,
                     Results::Block& placements);
  void count_read(uint32_t length, Verdict verdict);
  void write_part_if_large();

  const MapOptions& options_;
  const RunOutput& output_;
  OrderedOutput& ordered_;
  Batch::Reader reader_;
  RecordMaker maker_;
  OutputText text_;
  uint64_t turn_ = 0;  ///< Of the block at hand.
  ReadCounts counts_;
};

}  // namespace shrew
