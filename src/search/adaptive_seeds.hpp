#pragma once

#include "search/locator.hpp"

namespace shrew {

/// Seeds that grow to the left until they are rare, for reads from repeats.
class AdaptiveSeeds {
 public:
  /// Their occurrences go to `locator`.
  AdaptiveSeeds(Engine& engine, const Index& index, const ReadSet& reads, Locator& locator)
      : index_(index), reads_(reads), locator_(locator), steps_(engine, index.forward().bwt_file()) {}

  /// The seed of `label` ends at `label.offset`, and is known to occur with at least the bases of a start
  /// k-mer. Up to `most_rows` of its occurrences are located.
  void add(ThreadId thread, const LocusLabel& label, uint16_t most_rows);
  void run();

 private:
  struct Task {
    Interval rows;
    ReadId read;
    uint16_t begin;
    uint16_t most_rows;
    uint8_t length;
    uint8_t seed;
    Strand strand;
  };

  void go_on(ThreadId thread, const Task& task);
  void locate(ThreadId thread, const Task& task);

  const Index& index_;
  const ReadSet& reads_;
  Locator& locator_;
  Sweep<Task> steps_;
};

}  // namespace shrew
