#pragma once

#include <functional>

#include "map/insert_tracker.hpp"
#include "map/map_options.hpp"
#include "map/proof.hpp"
#include "map/results.hpp"
#include "map/stopwatch.hpp"

namespace shrew {

/// One batch of reads with all that its mapping runs on.
struct BatchJob {
  Engine& engine;
  const Index& index;
  const ReadSet& reads;
  const MapOptions& options;
  bool paired;          ///< Reads come in twos, of which the second may be absent.
  uint64_t plan_bytes;  ///< For PruningSearch.
  Stopwatch& stopwatch;
  const ScoreBound& bound;
  std::span<const PairNote> pair_notes;  ///< Empty unless insert sizes are estimated.
  /// If they are, this must be called once.
  std::function<BatchModels(std::span<const InsertTracker::Observation>)> models_for;

  [[nodiscard]] uint32_t mates() const { return paired ? 2 : 1; }
  [[nodiscard]] uint32_t mates_of(ReadId first) const {
    return paired && !reads.is_absent(first + 1) ? 2 : 1;
  }
  [[nodiscard]] bool is_mappable(ReadId read) const { return reads.length(read) >= options.shortest_read(); }
};

/// Finds the best place for each read or pair.
void map_best(const BatchJob& job, Results& results);
/// Finds every end-to-end alignment within the edit limit.
void map_all(const BatchJob& job, Results& results);

}  // namespace shrew
