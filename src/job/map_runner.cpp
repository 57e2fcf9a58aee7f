#include "job/map_runner.hpp"

#include "job/checkpoint_clock.hpp"
#include "job/engine_desk.hpp"
#include "stream/fields.hpp"

namespace shrew {
namespace {

/// Where threads run batches of their own, this many finished blocks of each may wait for a slower one.
constexpr size_t kParkedPerResidentThread = 6;

/// Runs the engines from one checkpoint to the next.
class MapRunner {
 public:
  MapRunner(const Index& index, const MemoryPlan& plan, const Mode& mode, ReadStream& source, Shard shard,
            const RunOutput& output, Observer& observer)
      : source_(source),
        output_(output),
        feeder_(source, shard, source.may_pair() && mode.traits().estimates_inserts),
        ordered_([this](const OutputText& text) { pass_on(text); },
                 plan.resident ? plan.engines * kParkedPerResidentThread : plan.threads() - 1),
        shared_{index, plan, mode, output, observer, feeder_, inserts_, ordered_},
        clock_(output.seconds_between_checkpoints),
        seats_(plan.engines) {}

  MapReport run() {
    if (!output_.resumed_state.empty()) restore(output_.resumed_state);
    const Workers engines(seats_.size());
    while (!feeder_.feed().has_ended()) {
      const uint64_t batches_before = feeder_.batches();
      engines.run([&](ThreadId number) { run_engine_or_abandon(seats_[number]); });
      if (output_.checkpoint && feeder_.batches() > batches_before)
        clock_.take([&] { output_.checkpoint(state()); });
    }
    return report();
  }

 private:
  struct Seat {
    explicit Seat(const SharedByDesks& shared) : desk(shared), mapper(shared.mode.make_mapper(desk)) {}

    EngineDesk desk;
    std::unique_ptr<Mapper> mapper;
  };

  void run_engine_or_abandon(std::unique_ptr<Seat>& seat) {
    try {
      if (!seat) seat = std::make_unique<Seat>(shared_);
      run_engine(seat->desk, *seat->mapper);
    } catch (const InsertTracker::Abandoned&) {  // Another thread has the real cause.
    } catch (...) {
      feeder_.abandon();
      ordered_.abandon();
      inserts_.abandon();
      throw;
    }
  }

  /// Up to the end of the input, or to a checkpoint.
  void run_engine(EngineDesk& desk, Mapper& mapper) {
    while (desk.map_next_batch(mapper)) {
      if (mapper.held() == Mapper::Held::kEnough) mapper.write_held();
      desk.pause();
      if (output_.checkpoint && mapper.held() == Mapper::Held::kNone && clock_.is_due()) return;
    }
    if (!feeder_.is_abandoned()) mapper.write_held();
    desk.pause();
  }

  void pass_on(const OutputText& text) {
    const CpuTimer timer(report_.serial_seconds.write);
    output_.write(text);
  }

  /// While no engine runs.
  [[nodiscard]] MapReport report() const {
    MapReport report = report_;
    for (const std::unique_ptr<Seat>& seat : seats_)
      if (seat) seat->desk.add_to(report);
    if (source_.paired() || report.counts.single < report.counts.reads)
      report.insert_model = shared_.mode.traits().given_inserts.value_or(inserts_.overall().models()[0]);
    report.uniform_inserts = inserts_.is_uniform();
    report.serial_seconds.parse += feeder_.seconds();
    report.serial_seconds.insert_size += inserts_.seconds();
    report.resident = shared_.plan.resident;
    report.threads = shared_.plan.threads();
    report.batches += feeder_.batches();
    report.index_bytes_read += shared_.index.bytes_fetched();
    return report;
  }

  [[nodiscard]] std::string state() const {
    std::string state;
    append_number(report(), state);
    feeder_.feed().save(state);
    inserts_.save(state);
    return state;
  }

  void restore(std::string_view state) {
    report_ = take_number<MapReport>(state);
    report_.resumed_reads = report_.counts.reads;
    feeder_.feed().restore(state);
    inserts_.restore(state);
    shared_.earlier_batches = report_.batches;
    shared_.earlier_fraction = source_.fraction_read();
  }

  ReadStream& source_;
  const RunOutput& output_;
  MapReport report_;  ///< Of earlier runs, and the time that writing has taken.
  BatchFeeder feeder_;
  InsertTracker inserts_;
  OrderedOutput ordered_;
  SharedByDesks shared_;
  CheckpointClock clock_;
  std::vector<std::unique_ptr<Seat>> seats_;  ///< One for each engine.
};

}  // namespace

JobNeeds mapping_needs(const Mode::Needs& mode) {
  JobNeeds needs;
  needs.job = "map reads to this index";
  needs.set_sweeps(mode.sweeps);
  needs.sweep_saving_bytes = mode.sweep_saving_bytes;
  needs.fixed_bytes = Batch::kMostBlockTextBytes + InsertTracker::kMemoryBytes;
  needs.thread_bytes = mode.thread_bytes + Batch::kMostBlockTextBytes + 2 * OrderedOutput::kTextBytes;
  needs.read_percent = 44;
  needs.least_bytes_per_read = ReadSet::kUsualBytesPerRead * kMiB / EngineDesk::read_set_bytes(kMiB);
  needs.most_read_bytes = 96 << kReadIdBits;  // As many reads of 150 bases as can be numbered.
  needs.least_read_bytes = EngineDesk::kLeastReadBytes;
  needs.own_batch_bytes = (EngineDesk::kResidentBlocks + Batch::kEpochBlocks) * Batch::kMostBlockTextBytes +
                          kParkedPerResidentThread * OrderedOutput::kTextBytes;
  return needs;
}

MapReport run_batches(const Index& index, const MemoryPlan& plan, const Mode& mode, ReadStream& source,
                      Shard shard, const RunOutput& output, Observer& observer) {
  return MapRunner(index, plan, mode, source, shard, output, observer).run();
}

}  // namespace shrew
