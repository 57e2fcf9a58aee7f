#include "map/map_runner.hpp"

#include <cmath>
#include <utility>

#include "batch/batch.hpp"
#include "io/fields.hpp"
#include "map/backlog.hpp"
#include "map/block_writer.hpp"
#include "map/checkpoint_clock.hpp"

namespace shrew {
namespace {

/// Small enough for a thread's tasks to stay in its cache.
constexpr size_t kResidentBlocks = 4;
/// Where threads run batches of their own, this many finished blocks of each may wait for a slower one.
constexpr size_t kParkedPerResidentThread = 6;
/// What the segments of a batch take in the queues, once those of the wrong strand have died. A few spill
/// before that, which costs less than a smaller batch.
constexpr double kUsualQueueBytesPerBase = 1.05;
constexpr double kMostOverflow = 6;
/// Stragglers that make up one in so many of a batch's reads are worth a round of their own.
constexpr uint64_t kReadsPerStraggler = 4;

/// The memory that grows with a batch goes to the reads, to the stages' notes on each, and to search plans.
uint64_t read_set_bytes(uint64_t read_bytes) { return read_bytes / 32 * 22; }
uint64_t plan_bytes(uint64_t read_bytes) { return read_bytes / 16; }

class MapRunner {
 public:
  MapRunner(const Index& index, const MemoryPlan& plan, const MapOptions& options, ReadStream& source,
            Shard shard, const RunOutput& output, Observer& observer)
      : index_(index),
        plan_(plan),
        options_(options),
        source_(source),
        output_(output),
        observer_(observer),
        bound_(options.scoring, index.reference()),
        feed_(source, shard,
              source.may_pair() && !options.insert_model && !options.all && options.uses_insert_size()),
        ordered_([this](const OutputText& text) { pass_on(text); },
                 plan.resident ? plan.engines * kParkedPerResidentThread : plan.threads() - 1),
        clock_(output.seconds_between_checkpoints),
        desks_(plan.engines) {}

  MapReport run() {
    if (!output_.resumed_state.empty()) restore(output_.resumed_state);
    const Workers engines(plan_.engines);
    while (!feed_.has_ended()) {
      const uint64_t blocks_before = blocks_read_;
      engines.run([&](ThreadId number) { run_engine_or_abandon(desks_[number]); });
      if (output_.checkpoint && blocks_read_ > blocks_before)
        clock_.take([&] { output_.checkpoint(state()); });
    }
    return report();
  }

 private:
  /// A batch's place in the input.
  struct Portion {
    uint64_t number = 0;
    uint64_t first_block = 0;
    double fraction_before = 0;
    double fraction_after = 0;
  };

  /// What one engine works with.
  struct Desk {
    explicit Desk(MapRunner& runner)
        : engine(runner.plan_.engine),
          batch(read_set_bytes(runner.plan_.read_bytes),
                runner.plan_.resident
                    ? File()
                    : File::scratch(engine.options().scratch_dir, engine.options().scratch_caching),
                runner.index_.shape().space),
          stopwatch([this, &runner](Stage stage) { runner.show_progress(*this, stage); }) {
      writers.reserve(engine.threads());
      for (ThreadId thread = 0; thread < engine.threads(); ++thread)
        writers.emplace_back(runner.index_.reference(), runner.options_, runner.output_, runner.ordered_);
      portion.fraction_before = portion.fraction_after = runner.first_fraction_;
    }

    Engine engine;
    Batch batch;
    Stopwatch stopwatch;
    std::vector<BlockWriter> writers;  ///< One for each thread.
    Portion portion;
    double fraction_shown = 0;
    double queue_bytes_per_base = kUsualQueueBytesPerBase;
  };

  void run_engine_or_abandon(std::unique_ptr<Desk>& desk) {
    try {
      if (!desk) desk = std::make_unique<Desk>(*this);
      run_engine(*desk);
    } catch (const InsertTracker::Abandoned&) {  // Another thread has the real cause.
    } catch (...) {
      failed_ = true;
      ordered_.abandon();
      inserts_.abandon();
      throw;
    }
  }

  /// Up to the end of the input, or to a checkpoint.
  void run_engine(Desk& desk) {
    ChunkPool& pool = desk.engine.pool();
    while (
        fill(desk.batch, static_cast<double>(pool.limit_bytes()) / desk.queue_bytes_per_base, desk.portion)) {
      for (size_t part = 0; plan_.resident && part < kPartCount; ++part)  // All threads help to load it.
        if (static_cast<Part>(part) != Part::kReverseBwt)
          (void)index_.file(static_cast<Part>(part)).resident();
      map(desk);
      // A repeat's loci pass through the queues only once, and spilling those costs less than more sweeps for
      // a smaller batch. So batches shrink only once they would spill several times what they hold.
      const double peak =
          static_cast<double>(pool.take_peak_bytes()) / static_cast<double>(desk.batch.bases() + 1);
      desk.queue_bytes_per_base = std::max(kUsualQueueBytesPerBase, peak / kMostOverflow);
      desk.portion.fraction_before = desk.portion.fraction_after;
      if (backlog_ &&
          (backlog_->held_bytes() >= plan_.most_held_bytes || ++held_batches_ >= most_held_batches() ||
           backlog_->straggling_reads() * kReadsPerStraggler >= desk.batch.reads().id_limit()))
        clear_backlog(desk);
      desk.stopwatch.start(Stage::kInput);
      if (output_.checkpoint && !backlog_ && clock_.is_due()) return;
    }
    if (backlog_ && !failed_) clear_backlog(desk);
    desk.stopwatch.start(Stage::kInput);
  }

  void show_progress(Desk& desk, Stage stage) {
    // Out of core one batch can be the whole input, so its stages count towards the progress.
    const double share = plan_.resident ? 0 : static_cast<double>(stage) / kStageNames.size();
    const Portion& portion = desk.portion;
    desk.fraction_shown =
        std::max(desk.fraction_shown, std::lerp(portion.fraction_before, portion.fraction_after, share));
    if (!plan_.resident || stage == Stage::kInput)
      observer_.progress("mapping", portion.fraction_after < 0 ? -1 : desk.fraction_shown);
  }

  /// While no engine runs.
  [[nodiscard]] MapReport report() const {
    MapReport report = report_;
    for (const std::unique_ptr<Desk>& desk : desks_) {
      if (!desk) continue;
      for (const BlockWriter& writer : desk->writers) report.counts += writer.counts();
      for (size_t stage = 0; stage < kStageNames.size(); ++stage)
        report.stage_seconds[stage] += desk->stopwatch.seconds()[stage] / plan_.engines;
      report.spilled_bytes += desk->engine.pool().total_spilled_bytes();
    }
    if (source_.paired() || report.counts.single < report.counts.reads)
      report.insert_model = options_.insert_model.value_or(inserts_.overall().models()[0]);
    report.uniform_inserts = inserts_.is_uniform();
    report.serial_seconds.insert_size += inserts_.seconds();
    report.resident = plan_.resident;
    report.threads = plan_.threads();
    report.index_bytes_read += index_.bytes_fetched();
    return report;
  }

  [[nodiscard]] std::string state() const {
    std::string state;
    append_number(report(), state);
    feed_.save(state);
    inserts_.save(state);
    return state;
  }

  void restore(std::string_view state) {
    report_ = take_number<MapReport>(state);
    report_.resumed_reads = report_.counts.reads;
    feed_.restore(state);
    inserts_.restore(state);
    first_fraction_ = source_.fraction_read();
  }

  /// False at the end of the input.
  bool fill(Batch& batch, double most_bases, Portion& portion) {
    batch.clear();
    const std::scoped_lock lock(mutex_);
    const CpuTimer timer(report_.serial_seconds.parse);
    const auto wants_more = [&] {
      const size_t blocks = batch.reads().blocks();
      if (blocks == 0) return true;
      return batch.has_room(feed_) &&
             (plan_.resident ? blocks < kResidentBlocks : static_cast<double>(batch.bases()) < most_bases);
    };
    try {
      while (!failed_ && wants_more() && batch.read_block(feed_, false) > 0) {
      }
      while (!failed_ && batch.read_block(feed_, true) > 0) {
      }
    } catch (...) {
      failed_ = true;  // Before another thread can read on from the middle of a record.
      throw;
    }
    portion.number = batches_read_++;
    portion.first_block = std::exchange(blocks_read_, blocks_read_ + batch.reads().blocks());
    portion.fraction_after = source_.fraction_read();
    if (failed_ || batch.reads().blocks() == 0) return false;
    ++report_.batches;
    return true;
  }

  [[nodiscard]] BatchJob job_for(Desk& desk) const {
    // Each group of search plans costs sweeps of its own, and end-to-end mapping has no use for a Backlog.
    const bool has_spare = options_.is_end_to_end() && plan_.most_held_bytes > 0;
    return {desk.engine,
            index_,
            desk.batch.reads(),
            options_,
            source_.may_pair(),
            plan_bytes(plan_.read_bytes) + (has_spare ? Backlog::kMemoryBytes : 0),
            desk.stopwatch,
            bound_,
            desk.batch.pair_notes(),
            {}};
  }

  void map(Desk& desk) {
    const Portion& portion = desk.portion;
    BatchJob job = job_for(desk);
    job.models_for = [&](std::span<const InsertTracker::Observation> observations) {
      return inserts_.models_for(portion.number, desk.batch, observations);
    };
    Results results(desk.engine, index_, job.reads, options_.is_end_to_end());
    BlockWriter::Source mapped{job, desk.batch, results, portion.number, portion.first_block};
    if (options_.is_end_to_end()) {
      options_.aln ? map_aln(job, *options_.aln, results) : map_all(job, results);
      return write(desk, mapped);
    }
    std::optional<Midway> midway = map_first_round(job, results);
    if (!backlog_ && is_worth_putting_off(*midway)) backlog_.emplace(plan_.engine, source_.may_pair());
    if (backlog_) {
      mapped.midway = &*midway;
    } else {
      map_second_round(job, *midway, results);
      midway.reset();
    }
    write(desk, mapped);
  }

  /// The filter's time goes to the other mapper, whose places in the output a Backlog does not keep.
  [[nodiscard]] bool is_worth_putting_off(const Midway& midway) const {
    if (plan_.most_held_bytes == 0 || options_.filter || feed_.has_ended() || most_held_batches() < 2)
      return false;
    const uint64_t stragglers = std::ranges::count(midway.steps, Midway::Step::kSecondRound);
    return stragglers > 0 && stragglers * kReadsPerStraggler < midway.steps.size();
  }

  /// How many batches' output may wait for stragglers.
  [[nodiscard]] uint64_t most_held_batches() const {
    constexpr uint64_t kBatchesPerHeldOne = 24;
    constexpr uint64_t kMostBetweenCheckpoints = 4;
    if (output_.checkpoint) return std::min(kMostBetweenCheckpoints, report_.batches / kBatchesPerHeldOne);
    return output_.spares_scratch ? report_.batches / kBatchesPerHeldOne : UINT64_MAX;
  }

  void write(Desk& desk, const BlockWriter::Source& mapped) {
    desk.stopwatch.start(Stage::kOutput);
    mapped.results.fetch_text();
    desk.engine.workers().for_each(desk.batch.reads().blocks(), [&](ThreadId thread, size_t block) {
      try {
        desk.writers[thread].write(mapped, block);
      } catch (...) {
        ordered_.abandon();
        throw;
      }
    });
  }

  void pass_on(const OutputText& text) {
    const CpuTimer timer(report_.serial_seconds.write);
    if (!backlog_) return output_.write(text);
    filling_holes_ ? backlog_->fill_holes(text) : backlog_->hold(text);
  }

  /// Gives the stragglers their second round, and writes all that has waited for them.
  void clear_backlog(Desk& desk) {
    report_.stragglers += backlog_->straggling_reads();
    filling_holes_ = true;
    while (backlog_->load_reads(desk.batch)) {
      const BatchJob job = job_for(desk);
      Results results(desk.engine, index_, job.reads, false);
      {
        Midway midway = backlog_->load_findings(job, results);
        map_second_round(job, midway, results);
      }
      const uint64_t first_block = std::exchange(blocks_read_, blocks_read_ + job.reads.blocks());
      write(desk, {job, desk.batch, results, 0, first_block, nullptr, true});
    }
    filling_holes_ = false;

    const auto write_next = [&](OutputText& text) {
      const std::scoped_lock lock(mutex_);
      const CpuTimer timer(report_.serial_seconds.write);
      try {
        if (failed_ || !backlog_->release(text)) return false;
        output_.write(text);
      } catch (...) {
        failed_ = true;
        throw;
      }
      return true;
    };
    desk.engine.workers().run([&](ThreadId thread) {
      while (write_next(desk.writers[thread].text()))
        if (output_.help_write) output_.help_write();
    });
    backlog_.reset();
    held_batches_ = 0;
  }

  const Index& index_;
  const MemoryPlan& plan_;
  const MapOptions& options_;
  ReadStream& source_;
  const RunOutput& output_;
  Observer& observer_;
  const ScoreBound bound_;

  std::mutex mutex_;  ///< For the feed and the report.
  ReadFeed feed_;
  uint64_t batches_read_ = 0;
  uint64_t blocks_read_ = 0;
  MapReport report_;
  OrderedOutput ordered_;
  std::atomic<bool> failed_ = false;
  InsertTracker inserts_;
  std::optional<Backlog> backlog_;  ///< Only with a single engine.
  uint64_t held_batches_ = 0;
  bool filling_holes_ = false;
  double first_fraction_ = 0;
  CheckpointClock clock_;
  std::vector<std::unique_ptr<Desk>> desks_;  ///< One for each engine.
};

}  // namespace

JobNeeds mapping_needs(bool with_alts) {
  JobNeeds needs;
  if (with_alts) needs.sets_by_window += 3;  // AltCopyCounter has two of the largest.
  needs.job = "map reads to this index";
  needs.swept = {Part::kForwardBwt, Part::kText, Part::kForwardSa, Part::kKmers, Part::kReverseBwt};
  // Traceback::kSharedBytes are not added: the peaks here are far apart, and even with the longest reads and
  // the widest tracebacks in one run, the smallest budget keeps more than that to spare.
  needs.fixed_bytes = Batch::kMostBlockTextBytes + InsertTracker::kMemoryBytes;

  // The verifier's buffers are freed before the output's are needed, and are no larger.
  needs.thread_bytes =
      2 * kBlockSortBytes + Batch::kMostBlockTextBytes + 2 * OrderedOutput::kTextBytes + Traceback::kOwnBytes;
  needs.backlog_bytes = Backlog::kMemoryBytes;
  needs.read_percent = 33;
  needs.least_bytes_per_read = ReadSet::kUsualBytesPerRead * kMiB / read_set_bytes(kMiB);
  needs.least_read_bytes = 3 * kMiB;  // An epoch must fit one batch.
  needs.own_batch_bytes = (kResidentBlocks + Batch::kEpochBlocks) * Batch::kMostBlockTextBytes +
                          kParkedPerResidentThread * OrderedOutput::kTextBytes;
  return needs;
}

MapReport run_batches(const Index& index, const MemoryPlan& plan, const MapOptions& options,
                      ReadStream& source, Shard shard, const RunOutput& output, Observer& observer) {
  return MapRunner(index, plan, options, source, shard, output, observer).run();
}

}  // namespace shrew
