#pragma once

#include "search/locator.hpp"

namespace shrew {

/// Seeds that grow to the left until they are rare, for reads from repeats.
class AdaptiveSeeds {
 public:
  static constexpr SweepNeeds kNeeds = rider_of(IndexFile::kForwardBwt);
  /// The most that is worth locating for one seed. A read that can afford this has too few seeds for them to
  /// make up for each other, so they lose no occurrence on the way.
  static constexpr uint64_t kMostRows = 100;

  /// Their occurrences go to `locator`. They ride along with other sweeps until finish().
  AdaptiveSeeds(Engine& engine, const Index& index, const ReadSet& reads, Locator& locator);

  /// The seed of `label` has `length` bases and ends at `label.offset`. It is known to occur with at least
  /// the bases of a start k-mer, and `rows` may be those of all of it. Up to `most_rows` of its occurrences
  /// are located.
  void add(ThreadId thread, const LocusLabel& label, uint8_t length, std::optional<Interval> rows,
           uint16_t most_rows);
  void finish() { steps_.finish(); }

 private:
  struct Task {
    Interval rows;
    ReadId read;
    uint16_t begin;
    uint16_t most_rows;
    uint8_t length;
    uint8_t least_length;
    uint8_t noted;  ///< The steps at which its samples have been taken.
    uint8_t seed;
    Strand strand;
  };

  /// False once the seed is finished.
  [[nodiscard]] bool step(ThreadId thread, Task& task, FileView& bwt);
  void locate_some(ThreadId thread, const Task& task, Interval samples);

  const Index& index_;
  const ReadSet& reads_;
  Locator& locator_;
  Sweep<Task> steps_;
};

}  // namespace shrew
