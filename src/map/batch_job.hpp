#pragma once

#include <functional>

#include "map/insert_tracker.hpp"
#include "map/map_options.hpp"
#include "map/proof.hpp"
#include "map/results.hpp"
#include "map/second_round.hpp"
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

/// What the stages remember of a read.
struct ReadState {
  RepeatMap repeats;
  Proof proof;
  SecondRound second_round;
};

/// A batch between its two rounds of searching.
struct Midway {
  enum class Step : uint8_t { kFirstRound, kSecondRound, kDone };

  /// With all reads done.
  explicit Midway(const BatchJob& job)
      : steps(job.reads.id_limit() / job.mates(), Step::kDone),
        states(job.reads.id_limit()),
        hits(std::make_unique<ByRead<Hit>>(job.engine, job.reads)) {}

  std::vector<Step> steps;  ///< For each read or pair.
  std::vector<ReadState> states;
  BatchModels models;
  std::unique_ptr<ByRead<Hit>> hits;  ///< Of the reads that are not done.
};

/// Finds the best place for most reads or pairs.
[[nodiscard]] Midway map_first_round(const BatchJob& job, Results& results);
/// Finds it for the others.
void map_second_round(const BatchJob& job, Midway& midway, Results& results);
/// Finds every end-to-end alignment within the edit limit.
void map_all(const BatchJob& job, Results& results);
/// Finds the best end-to-end alignment within `options`.
void map_aln(const BatchJob& job, const AlnOptions& options, Results& results);

}  // namespace shrew
