#pragma once

#include "search/locator.hpp"

namespace shrew {

/// Cuts a read from a repeat into segments of uneven length, each rare enough to be located in full.
class RareSegments {
 public:
  static constexpr SweepNeeds kNeeds = rider_of(IndexFile::kForwardBwt);
  /// Hears how many were found. They do not overlap, hold no N, and have at least kLeastSegmentSeed bases, or
  /// SeedLengths::least_segment_seed() if they occur at all.
  using OnStrand = std::function<void(ReadId, Strand, uint8_t found)>;

  /// The occurrences go to `locator` as telling loci. The search rides along with other sweeps until
  /// finish().
  RareSegments(Engine& engine, const Index& index, const ReadSet& reads, Locator& locator,
               OnStrand on_strand);

  /// Looks for up to `wanted` segments on each strand, with at most `most_rows` occurrences each.
  void add(ThreadId thread, ReadId read, uint8_t wanted, uint16_t most_rows);
  void finish() { steps_.finish(); }

 private:
  struct Task {
    Interval rows;
    ReadId read;
    uint16_t begin;  ///< Of the segment that is growing.
    uint16_t end;
    uint16_t most_rows;
    uint8_t found;
    uint8_t wanted;
    Strand strand;
  };

  /// These two return false once the strand is finished.
  [[nodiscard]] bool start_segment(Task& task) const;
  [[nodiscard]] bool step(ThreadId thread, Task& task, FileView& bwt);

  const Index& index_;
  const ReadSet& reads_;
  const uint32_t shortest_;
  Locator& locator_;
  Sweep<Task> steps_;
};

}  // namespace shrew
