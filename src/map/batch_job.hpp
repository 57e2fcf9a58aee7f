#pragma once

#include <functional>

#include "map/map_options.hpp"
#include "map/results.hpp"
#include "map/stopwatch.hpp"

namespace shrew {

/// The insert size is estimated from the pairs in this many blocks at the start of the input.
inline constexpr size_t kLeadingBlocks = 8;

/// One batch of reads with all that its mapping runs on.
struct BatchJob {
  Engine& engine;
  const Index& index;
  const ReadSet& reads;
  const MapOptions& options;
  bool paired;
  uint64_t plan_bytes;  ///< For PruningSearch.
  Stopwatch& stopwatch;
  /// Gives the run's insert model. The first batch of a run that estimates it is asked for its sure pairs.
  std::function<InsertModel(const std::function<std::vector<SurePair>()>& leading_pairs)> insert_model;

  [[nodiscard]] uint32_t mates() const { return paired ? 2 : 1; }
};

/// Finds the best place for each read or pair.
void map_best(const BatchJob& job, Results& results);
/// Finds every end-to-end alignment within the edit limit.
void map_all(const BatchJob& job, Results& results);

}  // namespace shrew
