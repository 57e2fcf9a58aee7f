#pragma once

#include <functional>

#include "batch/batch.hpp"
#include "batch/batch_job.hpp"
#include "batch/ordered_output.hpp"
#include "inserts/insert_tracker.hpp"
#include "records/results.hpp"
#include "records/tracer.hpp"

namespace shrew {

/// What a run offers one Mapper: an engine, a batch of reads, and the way to the output.
class Desk {
 public:
  /// How much may wait in scratch, if a mode would save sweeps by putting results off.
  struct Patience {
    uint64_t batches = 0;
    uint64_t bytes = 0;
  };
  /// Puts one block into words in `text`. It may call `pass_on`, which empties `text`, whenever that has
  /// grown.
  using BlockDescriber =
      std::function<void(size_t block, OutputText& text, const std::function<void()>& pass_on)>;

  virtual ~Desk() = default;

  /// For the reads that the batch holds now.
  [[nodiscard]] virtual BatchJob job() = 0;
  /// If the job has pair notes, this must be called once for each new batch.
  [[nodiscard]] virtual BatchModels models_for(const Observations& observations) = 0;
  /// Writes the records of all reads in the batch. A `ModeTracer` is made from `results`, a block's number
  /// and `more`.
  template <class ModeTracer, class Placement, class... More>
  void write(Results<Placement>& results, const More&... more) {
    write(results, [&](size_t block) { return std::make_unique<ModeTracer>(results, block, more...); });
  }
  template <class Placement>
  void write(Results<Placement>& results, const TracerMaker& make_tracer) {
    job().stopwatch.start(Stage::kOutput);
    results.fetch_text();
    write_traced(make_tracer);
  }
  /// The same, once the tracers have all that they need.
  virtual void write_traced(const TracerMaker& make_tracer) = 0;

  // The rest is for a mode that puts results off. It must write all reads in their order in the end.

  [[nodiscard]] virtual Patience patience() const = 0;
  /// In place of write(): has the threads describe the blocks, and hands what they say to `keep` in order.
  virtual void set_aside(const BlockDescriber& describe,
                         const std::function<void(const OutputText&)>& keep) = 0;
  /// Between new batches, the mode may fill it with reads that it has set aside.
  [[nodiscard]] virtual Batch& batch() = 0;
  /// Lends the queues what the batch leaves of its memory, while `work` runs. No queue may outlast `work`.
  virtual void with_spare_memory(const std::function<void()>& work) = 0;
};

}  // namespace shrew
