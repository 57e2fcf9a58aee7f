#pragma once

#include "batch/memory_plan.hpp"
#include "core/observer.hpp"
#include "job/batch_feeder.hpp"
#include "job/block_writer.hpp"
#include "modes/common/mode.hpp"

namespace shrew {

/// What the engines of a run share.
struct SharedByDesks {
  const Index& index;
  const MemoryPlan& plan;
  const Mode& mode;
  const RunOutput& output;
  Observer& observer;
  BatchFeeder& feeder;
  InsertTracker& inserts;
  OrderedOutput& ordered;
  uint64_t earlier_batches = 0;  ///< Of the runs that this one resumes.
  double earlier_fraction = 0;
};

/// One engine with its batch, its memory and its writers.
class EngineDesk final : public Desk {
 public:
  /// An epoch must fit one batch.
  static constexpr uint64_t kLeastReadBytes = 3 * kMiB;
  /// The size of a batch if the index is resident: small enough for a thread's tasks to stay in its cache.
  static constexpr size_t kResidentBlocks = 4;

  /// The memory that grows with a batch goes to the reads, to the stages' notes on each, and to search plans.
  [[nodiscard]] static uint64_t read_set_bytes(uint64_t read_bytes) { return read_bytes / 32 * 22; }

  explicit EngineDesk(const SharedByDesks& run);

  /// Takes the next batch and has `mapper` map it. False if there is none.
  [[nodiscard]] bool map_next_batch(Mapper& mapper);
  /// Ends the stage that is being timed.
  void pause() { stopwatch_.start(Stage::kInput); }
  /// Adds its counts and times.
  void add_to(MapReport& report);

  [[nodiscard]] BatchJob job() override;
  [[nodiscard]] BatchModels models_for(const Observations& observations) override;
  [[nodiscard]] Patience patience() const override;
  void set_aside(const BlockDescriber& describe, const std::function<void(const OutputText&)>& keep) override;
  [[nodiscard]] Batch& batch() override { return batch_; }
  void with_spare_memory(const std::function<void()>& work) override;
  void write_traced(const TracerMaker& make_tracer) override;

 private:
  /// Takes from the queues what the batch needs, and what those need whose results `mapper` holds.
  void lend_to_long_reads(const Mapper& mapper);
  /// Calls `visit(writer, block)` on all threads. If one throws, none is left waiting for `ordered`.
  void for_each_block(OrderedOutput& ordered, const std::function<void(BlockWriter&, size_t)>& visit);
  /// Every engine calls it, so that all threads share the loading of a resident index.
  void help_load_index() const;
  void show_progress(Stage stage);

  const SharedByDesks& run_;
  const MemoryPlan& plan_;
  const Mode::Traits traits_;
  Engine engine_;
  Batch batch_;
  Stopwatch stopwatch_;
  std::vector<BlockWriter> writers_;  ///< One for each thread.
  BatchFeeder::Portion portion_;
  uint64_t blocks_written_ = 0;
  double fraction_before_;
  double fraction_shown_ = 0;
  uint64_t weight_ = 0;   ///< Of the heaviest read that is yet to be written.
  uint64_t queue_bytes_;  ///< What is left of the plan's.
  double queue_bytes_per_base_;
};

}  // namespace shrew
