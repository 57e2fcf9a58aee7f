#pragma once

#include "map/backlog.hpp"
#include "map/map_report.hpp"
#include "map/record_maker.hpp"
#include "map/run_output.hpp"

namespace shrew {

/// Turns blocks of mapped reads into output, and counts them. One for each thread.
class alignas(64) BlockWriter {
 public:
  using Source = Backlog::Mapped;

  BlockWriter(const Reference& reference, const MapOptions& options, const RunOutput& output,
              OrderedOutput& ordered)
      : options_(options), output_(output), ordered_(ordered), maker_(reference, options) {}

  /// `turn` is the block's number in the OrderedOutput.
  void write(const Source& source, size_t block, uint64_t turn);
  /// Passes on a Backlog's description of it instead.
  void put_off(const Source& source, size_t block, uint64_t turn);
  [[nodiscard]] const ReadCounts& counts() const { return counts_; }

 private:
  void write_records(const Source& source, std::span<const ReadRecord> inputs, ReadId first,
                     Results::Block& placements);
  void count_read(uint32_t length, Verdict verdict);
  void write_piece_if_large();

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
