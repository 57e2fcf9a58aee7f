#include "map/map_runner.hpp"

#include <htslib/sam.h>

#include <utility>

#include "batch/batch.hpp"
#include "map/batch_job.hpp"
#include "map/record_maker.hpp"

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

/// The memory that grows with a batch goes to the reads, to the stages' notes on each, and to search plans.
uint64_t read_set_bytes(uint64_t read_bytes) { return read_bytes / 32 * 22; }
uint64_t plan_bytes(uint64_t read_bytes) { return read_bytes / 16; }

/// What one thread needs to turn blocks into output.
struct alignas(64) OutputThread {
  OutputThread(const Index& index, const MapOptions& options) : maker(index.reference(), options) {}

  Batch::Reader reader;
  RecordMaker maker;
  OutputText text;
  ReadCounts counts;
};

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
        ordered_(
            [this](const OutputText& text) {
              const CpuTimer timer(report_.serial_seconds.write);
              output_.write(text);
            },
            plan.resident ? plan.engines * kParkedPerResidentThread : plan.threads() - 1) {}

  MapReport run() {
    Workers(plan_.engines).run([&](ThreadId) {
      try {
        run_engine();
      } catch (const InsertTracker::Abandoned&) {  // Another thread has the real cause.
      } catch (...) {
        failed_ = true;
        ordered_.abandon();
        inserts_.abandon();
        throw;
      }
    });
    if (source_.paired() || report_.counts.single < report_.counts.reads)
      report_.insert_model = options_.insert_model.value_or(inserts_.overall().models()[0]);
    report_.uniform_inserts = inserts_.is_uniform();
    report_.serial_seconds.insert_size = inserts_.seconds();
    report_.resident = plan_.resident;
    report_.threads = plan_.threads();
    report_.index_bytes_read = index_.bytes_fetched();
    return report_;
  }

 private:
  /// A batch's place in the input.
  struct Portion {
    uint64_t number = 0;
    uint64_t first_block = 0;
    double fraction_before = 0;
    double fraction_after = 0;
  };

  void run_engine() {
    Engine engine(plan_.engine);
    Batch batch(
        read_set_bytes(plan_.read_bytes),
        plan_.resident ? File() : File::scratch(plan_.engine.scratch_dir, plan_.engine.scratch_caching));
    std::vector<OutputThread> threads;
    threads.reserve(engine.threads());
    for (ThreadId thread = 0; thread < engine.threads(); ++thread) threads.emplace_back(index_, options_);
    Portion portion;
    Stopwatch stopwatch([&, done = 0.0](Stage stage) mutable {
      // Out of core one batch can be the whole input, so its stages count towards the progress.
      const double share = plan_.resident ? 0 : static_cast<double>(stage) / kStageNames.size();
      done = std::max(done,
                      portion.fraction_before + share * (portion.fraction_after - portion.fraction_before));
      if (!plan_.resident || stage == Stage::kInput)
        observer_.progress("mapping", portion.fraction_after < 0 ? -1 : done);
    });
    for (size_t part = 0; plan_.resident && part < kPartCount; ++part)  // All threads help to load it.
      if (static_cast<Part>(part) != Part::kReverseBwt) (void)index_.file(static_cast<Part>(part)).resident();

    double queue_bytes_per_base = kUsualQueueBytesPerBase;
    uint64_t batches = 0;
    for (; fill(batch, static_cast<double>(engine.pool().limit_bytes()) / queue_bytes_per_base, portion);
         ++batches) {
      map(engine, batch, portion, stopwatch, threads);
      // A repeat's loci pass through the queues only once, and spilling those costs less than more sweeps for
      // a smaller batch. So batches shrink only once they would spill several times what they hold.
      const double peak =
          static_cast<double>(engine.pool().take_peak_bytes()) / static_cast<double>(batch.bases() + 1);
      queue_bytes_per_base = std::max(kUsualQueueBytesPerBase, peak / kMostOverflow);
      portion.fraction_before = portion.fraction_after;
      stopwatch.start(Stage::kInput);
    }

    const std::scoped_lock lock(mutex_);
    for (const OutputThread& thread : threads) report_.counts += thread.counts;
    for (size_t stage = 0; stage < kStageNames.size(); ++stage)
      report_.stage_seconds[stage] += stopwatch.seconds()[stage] / plan_.engines;
    report_.batches += batches;
    report_.spilled_bytes += engine.pool().total_spilled_bytes();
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
    return !failed_ && batch.reads().blocks() > 0;
  }

  void map(Engine& engine, const Batch& batch, const Portion& portion, Stopwatch& stopwatch,
           std::vector<OutputThread>& threads) {
    const auto models_for = [&](std::span<const InsertTracker::Observation> observations) {
      return inserts_.models_for(portion.number, batch, observations);
    };
    const BatchJob job{
        engine,    index_, batch.reads(),      options_,  source_.may_pair(), plan_bytes(plan_.read_bytes),
        stopwatch, bound_, batch.pair_notes(), models_for};
    Results results(engine, index_, batch.reads(), options_.all);
    options_.all ? map_all(job, results) : map_best(job, results);

    stopwatch.start(Stage::kOutput);
    results.fetch_text();
    engine.workers().for_each(batch.reads().blocks(), [&](ThreadId thread, size_t block) {
      try {
        write_block(job, batch, block, portion.first_block + block, results, threads[thread]);
      } catch (...) {
        ordered_.abandon();
        throw;
      }
    });
  }

  void write_block(const BatchJob& job, const Batch& batch, size_t block, uint64_t number, Results& results,
                   OutputThread& thread) {
    const ReadSet& reads = batch.reads();
    ReadId first = reads.block(block).begin;
    uint32_t unmapped = 0;
    const RecordMaker::Sink sink = [&](const OutputRecord& record) {
      if (!thread.reader.wanted()) return;
      thread.counts.count(record, results.verdict(first + ((record.flag & BAM_FREAD2) != 0 ? 1 : 0)).route);
      unmapped += (record.flag & BAM_FUNMAP) != 0 ? 1 : 0;
      output_.encode(record, thread.text.records);
      if (thread.text.size() >= OrderedOutput::kPartBytes) ordered_.write_part(number, thread.text);
    };

    Results::Block placements(results, block);
    thread.reader.open(batch, block);
    for (std::array<ReadRecord, 2> storage; first < reads.block(block).end; first += job.mates()) {
      const uint32_t mates = job.mates_of(first);
      const std::span<ReadRecord> inputs = std::span(storage).first(mates);
      for (ReadRecord& input : inputs) input = thread.reader.next();
      unmapped = 0;
      const bool has_records = thread.maker.make(inputs, first, reads, results, placements, sink);
      if (!thread.reader.wanted()) continue;
      for (uint32_t mate = 0; mate < mates; ++mate)
        count_read(inputs[mate].letters.size(), results.verdict(first + mate), thread.counts);
      thread.counts.single += mates == 1 ? 1 : 0;
      thread.counts.handed_on += has_records ? 0 : mates;
      if (!has_records || (output_.leftovers == Leftovers::kBothUnmapped && unmapped == mates) ||
          (output_.leftovers == Leftovers::kEitherUnmapped && unmapped > 0))
        output_.on_leftover(inputs, thread.text);
      if (thread.text.size() >= OrderedOutput::kPartBytes) ordered_.write_part(number, thread.text);
    }
    ordered_.finish_block(number, thread.text);
    if (output_.help_write) output_.help_write();
  }

  void count_read(uint32_t length, Verdict verdict, ReadCounts& counts) const {
    ++counts.reads;
    if (length < options_.shortest_read()) {
      ++counts.too_short;
    } else if (length > kLongestMappedRead) {
      ++counts.too_long;
    } else if (options_.all && verdict.proven < static_cast<int>(edit_limit(options_, length))) {
      ++counts.cut_short;
    }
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
