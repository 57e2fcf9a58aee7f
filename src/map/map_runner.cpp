#include "map/map_runner.hpp"

#include <cmath>
#include <utility>

#include "batch/batch.hpp"
#include "map/backlog.hpp"
#include "map/block_writer.hpp"
#include "map/checkpoint_clock.hpp"
#include "stream/fields.hpp"

namespace shrew {
namespace {

/// Small enough for a thread's tasks to stay in its cache.
constexpr size_t kResidentBlocks = 4;
/// Where threads run batches of their own, this many finished blocks of each may wait for a slower one.
constexpr size_t kParkedPerResidentThread = 6;
/// The room that a batch gets in the queues. That is about half of what its segments take, so they come in
/// waves, and the loci spill. Both cost less than the sweeps for a smaller batch.
constexpr double kUsualQueueBytesPerBase = 0.6;
constexpr double kMostOverflow = 6;
/// Stragglers that make up one in so many of a batch's reads are worth a round of their own.
constexpr uint64_t kReadsPerStraggler = 4;
/// An epoch must fit one batch.
constexpr uint64_t kLeastReadBytes = 3 * kMiB;
/// What the placements of a block usually take in the queues, with room to spare.
constexpr uint64_t kRestoredBlockBytes = 512 * kKiB;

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
      for (size_t part = 0; plan_.resident && part < kIndexFileCount; ++part)  // All threads help to load it.
        if (static_cast<IndexFile>(part) != IndexFile::kReverseBwt)
          (void)index_.file(static_cast<IndexFile>(part)).resident();
      lend_spare_memory(desk);
      map(desk);
      take_memory_back(desk);
      // A repeat's loci pass through the queues only once, and spilling those costs less than more sweeps for
      // a smaller batch. So batches shrink only once they would spill several times what they hold.
      const double peak =
          static_cast<double>(pool.take_peak_bytes()) / static_cast<double>(desk.batch.bases() + 1);
      desk.queue_bytes_per_base = std::max(kUsualQueueBytesPerBase, peak / kMostOverflow);
      desk.portion.fraction_before = desk.portion.fraction_after;
      if (backlog_ && (backlog_->held_bytes() + desk.batch.kept_bytes() >= plan_.most_held_bytes ||
                       ++held_batches_ >= most_held_batches() ||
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
    BlockWriter::Source mapped{job, desk.batch, results, portion.number, nullptr};
    if (options_.is_end_to_end()) {
      options_.aln ? map_aln(job, *options_.aln, results) : map_all(job, results);
      return write(desk, mapped, portion.first_block);
    }
    std::optional<Midway> midway = map_first_round(job, results);
    if (!backlog_ && is_worth_putting_off(*midway)) backlog_ = std::make_unique<Backlog>(plan_.engine);
    if (backlog_) {
      mapped.midway = &*midway;
      desk.batch.keep_texts();
    } else {
      map_second_round(job, *midway, results);
      midway.reset();
    }
    write(desk, mapped, portion.first_block);
  }

  /// The filter's time goes to the other mapper, whose places in the output a Backlog does not keep.
  [[nodiscard]] bool is_worth_putting_off(const Midway& midway) const {
    if (plan_.most_held_bytes == 0 || options_.filter || feed_.has_ended() || most_held_batches() < 2)
      return false;
    const uint64_t stragglers = std::ranges::count(midway.steps, Midway::Step::kSecondRound);
    return stragglers > 0 && stragglers * kReadsPerStraggler < midway.steps.size();
  }

  /// How many batches' results may wait for stragglers.
  [[nodiscard]] uint64_t most_held_batches() const {
    constexpr uint64_t kBatchesPerHeldOne = 24;
    constexpr uint64_t kMostBetweenCheckpoints = 4;
    if (output_.checkpoint) return std::min(kMostBetweenCheckpoints, report_.batches / kBatchesPerHeldOne);
    return output_.spares_scratch ? report_.batches / kBatchesPerHeldOne : UINT64_MAX;
  }

  /// While a Backlog is being filled, that gets the blocks.
  void write(Desk& desk, const BlockWriter::Source& mapped, uint64_t first_turn) {
    desk.stopwatch.start(Stage::kOutput);
    mapped.results.fetch_text();
    desk.engine.workers().for_each(desk.batch.reads().blocks(), [&](ThreadId thread, size_t block) {
      try {
        BlockWriter& writer = desk.writers[thread];
        backlog_ ? writer.put_off(mapped, block, first_turn + block)
                 : writer.write(mapped, block, first_turn + block);
      } catch (...) {
        ordered_.abandon();
        throw;
      }
    });
  }

  void pass_on(const OutputText& text) {
    const CpuTimer timer(report_.serial_seconds.write);
    backlog_ ? backlog_->hold(text) : output_.write(text);
  }

  /// Gives the stragglers their second round, and writes all that has waited for them.
  void clear_backlog(Desk& desk) {
    const auto write_restored = [&](const BatchJob& job, Results& results) {
      write(desk, {job, desk.batch, results, 0, nullptr},
            std::exchange(blocks_read_, blocks_read_ + job.reads.blocks()));
    };
    report_.stragglers += backlog_->straggling_reads();
    while (backlog_->load_stragglers(desk.batch)) {
      lend_spare_memory(desk);
      {
        const BatchJob job = job_for(desk);
        Results results(desk.engine, index_, job.reads, false);
        {
          Midway midway = backlog_->load_findings(job, results);
          map_second_round(job, midway, results);
        }
        write_restored(job, results);
      }
      take_memory_back(desk);
    }

    const std::unique_ptr<Backlog> full = std::move(backlog_);
    const size_t most_blocks = divide_up(desk.engine.pool().limit_bytes(), kRestoredBlockBytes);
    while (full->has_results()) {
      desk.batch.clear();
      Results results(desk.engine, index_, desk.batch.reads(), most_blocks, false);
      const BatchJob job = job_for(desk);
      full->load_results(most_blocks, job.mates(), desk.batch, results);
      write_restored(job, results);
    }
    desk.batch.drop_kept_texts();
    held_batches_ = 0;
  }

  /// The queues get what a small batch leaves of the memory for reads.
  void lend_spare_memory(Desk& desk) const {
    constexpr double kLeastWorthLending = 0.2;
    const double unused = 1 - desk.batch.reads().fullness();
    if (plan_.resident || unused < kLeastWorthLending || plan_.read_bytes <= kLeastReadBytes) return;
    const uint64_t lendable = plan_.read_bytes - std::max(plan_bytes(plan_.read_bytes), kLeastReadBytes);
    desk.engine.pool().set_limit(0);  // Shrinking makes a copy.
    desk.batch.shrink();
    desk.engine.pool().set_limit(plan_.engine.queue_bytes +
                                 static_cast<uint64_t>(unused * static_cast<double>(lendable)));
  }
  void take_memory_back(Desk& desk) const { desk.engine.pool().set_limit(plan_.engine.queue_bytes); }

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
  std::unique_ptr<Backlog> backlog_;  ///< Only with a single engine.
  uint64_t held_batches_ = 0;
  double first_fraction_ = 0;
  CheckpointClock clock_;
  std::vector<std::unique_ptr<Desk>> desks_;  ///< One for each engine.
};

}  // namespace

JobNeeds mapping_needs(bool with_alts) {
  JobNeeds needs;
  if (with_alts) needs.sets_by_window += 3;  // AltCopyCounter has two of the largest.
  needs.riders = 2;
  needs.job = "map reads to this index";
  needs.swept = {IndexFile::kForwardBwt, IndexFile::kText, IndexFile::kForwardSa, IndexFile::kKmers,
                 IndexFile::kReverseBwt};
  // Traceback::kSharedBytes are not added: the peaks here are far apart, and even with the longest reads and
  // the widest tracebacks in one run, the smallest budget keeps more than that to spare.
  needs.fixed_bytes = Batch::kMostBlockTextBytes + InsertTracker::kMemoryBytes;

  // The verifier's buffers are freed before the output's are needed, and are no larger.
  needs.thread_bytes =
      2 * kBlockSortBytes + Batch::kMostBlockTextBytes + 2 * OrderedOutput::kTextBytes + Traceback::kOwnBytes;
  needs.backlog_bytes = Backlog::kMemoryBytes;
  needs.read_percent = 44;
  needs.least_bytes_per_read = ReadSet::kUsualBytesPerRead * kMiB / read_set_bytes(kMiB);
  needs.most_read_bytes = 96 << kReadIdBits;  // As many reads of 150 bases as can be numbered.
  needs.least_read_bytes = kLeastReadBytes;
  needs.own_batch_bytes = (kResidentBlocks + Batch::kEpochBlocks) * Batch::kMostBlockTextBytes +
                          kParkedPerResidentThread * OrderedOutput::kTextBytes;
  return needs;
}

MapReport run_batches(const Index& index, const MemoryPlan& plan, const MapOptions& options,
                      ReadStream& source, Shard shard, const RunOutput& output, Observer& observer) {
  return MapRunner(index, plan, options, source, shard, output, observer).run();
}

}  // namespace shrew
