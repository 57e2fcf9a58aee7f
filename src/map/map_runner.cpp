#include "map/map_runner.hpp"

#include <htslib/sam.h>

#include <future>

#include "batch/batch.hpp"
#include "map/batch_job.hpp"
#include "map/record_maker.hpp"

namespace shrew {
namespace {

/// Small enough for a thread's tasks to stay in its cache.
constexpr size_t kResidentBlocks = 4;
/// Where threads run batches of their own, this many finished blocks of each may wait for a slower one.
constexpr size_t kParkedPerResidentThread = 6;
/// What the segments of a batch take in the queues, where they stay for many sweeps.
constexpr double kUsualQueueBytesPerBase = 1.35;
constexpr double kMostOverflow = 6;

/// The memory that grows with a batch goes to the reads, to the stages' notes on each, and to search plans.
uint64_t read_set_bytes(uint64_t read_bytes) { return read_bytes / 16 * 12; }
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
        estimates_model_(source.paired() && !options.insert_model && !options.all),
        feed_(source, shard, estimates_model_ ? kLeadingBlocks : 0),
        ordered_(output.write, plan.resident ? plan.engines * kParkedPerResidentThread : plan.threads() - 1) {
    if (!estimates_model_) set_model(options.insert_model.value_or(InsertModel{}));
  }

  MapReport run() {
    Workers(plan_.engines).run([&](ThreadId) {
      try {
        run_engine();
      } catch (const Abandoned&) {  // Another thread has the real cause.
      } catch (...) {
        failed_ = true;
        ordered_.abandon();
        std::call_once(model_once_,
                       [&] { model_promise_.set_exception(std::make_exception_ptr(Abandoned())); });
        throw;
      }
    });
    set_model({});
    if (source_.paired()) report_.insert_model = model_.get();
    report_.resident = plan_.resident;
    report_.threads = plan_.threads();
    report_.index_bytes_read = index_.bytes_fetched();
    return report_;
  }

 private:
  struct Abandoned : std::exception {};

  /// A batch's place in the input.
  struct Portion {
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
    portion.first_block = feed_.blocks();
    const auto wants_more = [&] {
      const size_t blocks = batch.reads().blocks();
      if (blocks == 0 || feed_.in_leading_blocks()) return true;
      return batch.has_room() &&
             (plan_.resident ? blocks < kResidentBlocks : static_cast<double>(batch.bases()) < most_bases);
    };
    try {
      while (!failed_ && wants_more() && batch.read_block(feed_) > 0) {
      }
    } catch (...) {
      failed_ = true;  // Before another thread can read on from the middle of a record.
      throw;
    }
    portion.fraction_after = source_.fraction_read();
    return !failed_ && batch.reads().blocks() > 0;
  }

  void set_model(const InsertModel& model) {
    std::call_once(model_once_, [&] {
      if (source_.paired() && output_.on_insert_model) output_.on_insert_model(model);
      model_promise_.set_value(model);
    });
  }

  void map(Engine& engine, const Batch& batch, const Portion& portion, Stopwatch& stopwatch,
           std::vector<OutputThread>& threads) {
    const auto insert_model = [&](const std::function<std::vector<SurePair>()>& leading_pairs) {
      if (estimates_model_ && portion.first_block == 0) set_model(estimate_insert_model(leading_pairs()));
      return model_.get();
    };
    const BatchJob job{engine,    index_,           batch.reads(),
                       options_,  source_.paired(), plan_bytes(plan_.read_bytes),
                       stopwatch, insert_model};
    Results results(engine, index_, batch.reads(), options_.all);
    options_.all ? map_all(job, results) : map_best(job, results);

    stopwatch.start(Stage::kOutput);
    results.fetch_text();
    engine.workers().for_each(batch.reads().blocks(), [&](ThreadId thread, size_t block) {
      try {
        write_block(batch, block, portion.first_block + block, results, threads[thread]);
      } catch (...) {
        ordered_.abandon();
        throw;
      }
    });
  }

  void write_block(const Batch& batch, size_t block, uint64_t number, Results& results,
                   OutputThread& thread) {
    const ReadSet& reads = batch.reads();
    const uint32_t mates = source_.paired() ? 2 : 1;
    const int64_t bin_width = ReadCounts::insert_bin_width(model_.get());
    ReadId first = reads.block(block).begin;
    uint32_t unmapped = 0;
    const RecordMaker::Sink sink = [&](const OutputRecord& record) {
      if (!thread.reader.wanted()) return;
      thread.counts.count(record, results.verdict(first + ((record.flag & BAM_FREAD2) != 0 ? 1 : 0)).route,
                          bin_width);
      unmapped += (record.flag & BAM_FUNMAP) != 0 ? 1 : 0;
      output_.encode(record, thread.text.records);
      if (thread.text.size() >= OrderedOutput::kPartBytes) ordered_.write_part(number, thread.text);
    };

    Results::Block placements(results, block);
    thread.reader.open(batch, block);
    for (std::array<ReadRecord, 2> storage; first < reads.block(block).end; first += mates) {
      const std::span<ReadRecord> inputs = std::span(storage).first(mates);
      for (ReadRecord& input : inputs) input = thread.reader.next();
      unmapped = 0;
      const bool has_records = thread.maker.make(inputs, first, reads, results, placements, sink);
      if (!thread.reader.wanted()) continue;
      for (ReadId read = first; read < first + mates; ++read)
        count_read(reads.length(read), results.verdict(read), thread.counts);
      thread.counts.handed_on += has_records ? 0 : mates;
      if (!has_records || (output_.leftovers == Leftovers::kBothUnmapped && unmapped == mates) ||
          (output_.leftovers == Leftovers::kEitherUnmapped && unmapped > 0))
        output_.on_leftover(inputs, thread.text);
      if (thread.text.size() >= OrderedOutput::kPartBytes) ordered_.write_part(number, thread.text);
    }
    ordered_.finish_block(number, thread.text);
  }

  void count_read(uint32_t length, Verdict verdict, ReadCounts& counts) const {
    ++counts.reads;
    if (length < kShortestMappedRead) {
      ++counts.too_short;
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
  const bool estimates_model_;

  std::mutex mutex_;  ///< For the feed and the report.
  ReadFeed feed_;
  MapReport report_;
  OrderedOutput ordered_;
  std::atomic<bool> failed_ = false;
  std::once_flag model_once_;
  std::promise<InsertModel> model_promise_;
  const std::shared_future<InsertModel> model_ = model_promise_.get_future().share();
};

}  // namespace

JobNeeds mapping_needs() {
  JobNeeds needs;
  needs.job = "map reads to this index";
  needs.swept = {Part::kForwardBwt, Part::kText, Part::kForwardSa, Part::kKmers, Part::kReverseBwt};
  needs.fixed_bytes = Batch::kMostBlockTextBytes + Traceback::kSharedBytes;
  // The verifier's buffers are freed before the output's are needed, and are no larger.
  needs.thread_bytes =
      2 * kBlockSortBytes + Batch::kMostBlockTextBytes + 2 * OrderedOutput::kTextBytes + Traceback::kOwnBytes;
  needs.least_read_bytes = 3 * kMiB;  // The leading blocks must fit one batch.
  needs.own_batch_bytes =
      kLeadingBlocks * Batch::kMostBlockTextBytes + kParkedPerResidentThread * OrderedOutput::kTextBytes;
  return needs;
}

MapReport run_batches(const Index& index, const MemoryPlan& plan, const MapOptions& options,
                      ReadStream& source, Shard shard, const RunOutput& output, Observer& observer) {
  return MapRunner(index, plan, options, source, shard, output, observer).run();
}

}  // namespace shrew
