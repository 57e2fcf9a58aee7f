#pragma once

#include "batch/read_feed.hpp"
#include "batch/stopwatch.hpp"
#include "index/index.hpp"
#include "index/locus.hpp"
#include "sweep/engine.hpp"

namespace shrew {

// Gaps take an offset a little beyond the length of its read.
static_assert(kLongestShortRead + UINT8_MAX <= Locus::kMostOffset, "a Locus holds any offset in a read");
static_assert(kLongestShortRead + UINT8_MAX <= INT16_MAX, "tasks and hits hold such offsets in 16 bits");

/// One batch of reads with all that its mapping runs on.
struct BatchJob {
  Engine& engine;
  const Index& index;
  const ReadSet& reads;
  Stopwatch& stopwatch;
  bool paired;                           ///< Reads come in twos, of which the second may be absent.
  std::span<const PairNote> pair_notes;  ///< Empty unless insert sizes are estimated.
  uint32_t shortest_read;                ///< Shorter reads are left unmapped.
  uint64_t plan_bytes;                   ///< For PruningSearch.
  uint64_t sweep_saving_bytes;           ///< See MemoryPlan.

  [[nodiscard]] uint32_t mates() const { return paired ? 2 : 1; }
  [[nodiscard]] uint32_t mates_of(ReadId first) const {
    return paired && !reads.is_absent(first + 1) ? 2 : 1;
  }
  [[nodiscard]] bool is_mappable(ReadId read) const { return reads.length(read) >= shortest_read; }
  /// For a read that has so many `letters`. See Batch.
  [[nodiscard]] bool is_long(ReadId read, size_t letters) const {
    return letters > 0 && reads.length(read) == 0;
  }
  /// A pair of another shard is in the batch only for its insert size.
  [[nodiscard]] bool is_wanted(ReadId read) const {
    return pair_notes.empty() || pair_notes[read / 2].wanted;
  }
  /// Spreads the reads over the threads' queues, for work that one thread files for all.
  [[nodiscard]] ThreadId thread_for(ReadId read) const { return read / kBlockReads % engine.threads(); }
};

}  // namespace shrew
