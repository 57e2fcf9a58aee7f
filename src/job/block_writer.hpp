#pragma once

#include "batch/batch.hpp"
#include "batch/batch_job.hpp"
#include "job/map_report.hpp"
#include "job/run_output.hpp"
#include "records/record_maker.hpp"

namespace shrew {

/// Turns blocks of mapped reads into output, and counts them. One for each thread.
class alignas(64) BlockWriter {
 public:
  BlockWriter(const Reference& reference, const RecordStyle& style, const RunOutput& output,
              OrderedOutput& ordered)
      : output_(output), ordered_(ordered), maker_(reference, style, output.comments) {}

  /// `turn` is the block's number in the OrderedOutput.
  void write(const BatchJob& job, const Batch& batch, size_t block, Tracer& tracer, uint64_t turn);
  /// Its buffer, which is empty and free for other uses between blocks.
  [[nodiscard]] OutputText& text() { return text_; }
  [[nodiscard]] const ReadCounts& counts() const { return total_; }

 private:
  void start_row(uint32_t row);
  void pass_counts_on();
  void write_records(std::span<const ReadRecord> inputs, ReadId first, Tracer& tracer);
  void count_read(const BatchJob& job, uint32_t length, Verdict verdict);
  void release_buffers();
  void write_piece_if_large();

  const RunOutput& output_;
  OrderedOutput& ordered_;
  Batch::Reader reader_;
  RecordMaker maker_;
  OutputText text_;
  uint64_t turn_ = 0;  ///< Of the block at hand.
  uint32_t row_ = 0;
  ReadCounts counts_;  ///< Those that have not been passed on.
  ReadCounts total_;
};

}  // namespace shrew
