#include "job/engine_desk.hpp"

#include <cmath>

#include "batch/long_read_room.hpp"

namespace shrew {
namespace {

/// The room that a batch gets in the queues. That is about half of what its segments take, so they come in
/// waves, and the loci spill. Both cost less than the sweeps for a smaller batch.
constexpr double kUsualQueueBytesPerBase = 0.6;
/// A repeat's loci pass through the queues only once, and spilling those costs less than more sweeps for a
/// smaller batch. So batches shrink only once they would spill this many times what they hold.
constexpr double kMostOverflow = 6;

uint64_t plan_bytes(uint64_t read_bytes) { return read_bytes / 16; }

Mode::Needs needs_of(const SharedByDesks& run) {
  return run.mode.needs(run.index.shape(), run.index.reference().alt_contigs() > 0);
}

Engine::Allowance allowance_for(const SweepNeeds& needs, const Index& index) {
  Engine::Allowance allowance{{}, needs.sets};
  for (size_t file = 0; file < kIndexFileCount; ++file)
    if (needs.laps[file] > 0) allowance.files.push_back(&index.file(static_cast<IndexFile>(file)));
  return allowance;
}

}  // namespace

EngineDesk::EngineDesk(const SharedByDesks& run)
    : run_(run),
      plan_(run.plan),
      traits_(run.mode.traits()),
      engine_(plan_.engine),
      batch_(read_set_bytes(plan_.read_bytes),
             plan_.resident ? File() : File::scratch(plan_.engine.scratch_dir, plan_.engine.scratch_caching),
             run.index.shape().space, needs_of(run).longest_short_single, run.mode.traits().protocol),
      stopwatch_([this](Stage stage) { show_progress(stage); }),
      portion_{.fraction_after = run.earlier_fraction},
      fraction_before_(run.earlier_fraction),
      queue_bytes_(plan_.engine.queue_bytes),
      queue_bytes_per_base_(kUsualQueueBytesPerBase) {
  engine_.set_allowance(allowance_for(needs_of(run).sweeps, run.index));
  writers_.reserve(engine_.threads());
  for (ThreadId thread = 0; thread < engine_.threads(); ++thread)
    writers_.emplace_back(run.index.reference(), traits_.style, run.output, run.ordered);
}

bool EngineDesk::map_next_batch(Mapper& mapper) {
  ChunkPool& pool = engine_.pool();
  const auto bases =
      static_cast<uint64_t>(static_cast<double>(plan_.engine.queue_bytes) / queue_bytes_per_base_);
  // Only reading a long read shows that it needs the memory of the queues.
  if (!plan_.resident && traits_.maps_long_reads) pool.set_limit(0);
  const std::optional<BatchFeeder::Portion> portion = run_.feeder.fill(
      batch_, plan_.resident ? BatchFeeder::Size{kResidentBlocks, kResidentBlocks * Batch::kBlockTextBytes}
                             : BatchFeeder::Size{.bases = bases});
  if (portion) portion_ = *portion;
  lend_to_long_reads(mapper);
  if (!portion) return false;
  if (plan_.resident) help_load_index();

  with_spare_memory([&] { mapper.map(job()); });
  const double peak = static_cast<double>(pool.take_peak_bytes()) / static_cast<double>(batch_.bases() + 1);
  queue_bytes_per_base_ = std::max(kUsualQueueBytesPerBase, peak / kMostOverflow);
  fraction_before_ = portion_.fraction_after;
  return true;
}

void EngineDesk::lend_to_long_reads(const Mapper& mapper) {
  weight_ = std::max(mapper.held() == Mapper::Held::kNone ? 0 : weight_, batch_.weight());
  if (!traits_.maps_long_reads) return;
  const LongReadRoom::Loan loan = LongReadRoom(plan_).loan_for(weight_, portion_.heaviest_so_far);
  queue_bytes_ = plan_.engine.queue_bytes - loan.from_queues;
  batch_.set_thread_room(loan.for_threads);
  engine_.pool().set_limit(queue_bytes_);
}

void EngineDesk::help_load_index() const {
  for (size_t number = 0; number < run_.index.shape().file_count(); ++number)
    if (const auto file = static_cast<IndexFile>(number); !plan_.is_seldom_read(file))
      (void)run_.index.file(file).resident();
}

BatchJob EngineDesk::job() {
  return {.engine = engine_,
          .index = run_.index,
          .reads = batch_.reads(),
          .stopwatch = stopwatch_,
          .paired = run_.feeder.feed().may_pair(),
          .pair_notes = batch_.pair_notes(),
          .shortest_read = traits_.shortest_read,
          .plan_bytes = plan_bytes(plan_.read_bytes),
          .sweep_saving_bytes = plan_.sweep_saving_bytes};
}

BatchModels EngineDesk::models_for(const Observations& observations) {
  return run_.inserts.models_for(portion_.number, batch_, observations.in_order());
}

Desk::Patience EngineDesk::patience() const {
  constexpr uint64_t kBatchesPerHeldOne = 24;
  constexpr uint64_t kMostBetweenCheckpoints = 4;
  // A plan that lets results wait has a single engine.
  if (plan_.most_held_bytes == 0 || run_.feeder.feed().has_ended()) return {};
  const uint64_t small_share = (run_.earlier_batches + run_.feeder.batches()) / kBatchesPerHeldOne;
  const uint64_t batches = run_.output.checkpoint       ? std::min(kMostBetweenCheckpoints, small_share)
                           : run_.output.spares_scratch ? small_share
                                                        : UINT64_MAX;
  return {batches, plan_.most_held_bytes};
}

void EngineDesk::with_spare_memory(const std::function<void()>& work) {
  constexpr double kLeastWorthLending = 0.2;
  ChunkPool& pool = engine_.pool();
  const double unused = 1 - batch_.reads().fullness();
  if (!plan_.resident && unused >= kLeastWorthLending && plan_.read_bytes > kLeastReadBytes) {
    const uint64_t lendable = plan_.read_bytes - std::max(plan_bytes(plan_.read_bytes), kLeastReadBytes);
    pool.set_limit(0);  // Shrinking makes a copy.
    batch_.shrink();
    pool.set_limit(queue_bytes_ + static_cast<uint64_t>(unused * static_cast<double>(lendable)));
  }
  work();
  pool.set_limit(queue_bytes_);
}

void EngineDesk::for_each_block(OrderedOutput& ordered,
                                const std::function<void(BlockWriter&, size_t)>& visit) {
  batch_.for_each_block(engine_.workers(), [&](ThreadId thread, size_t block) {
    try {
      visit(writers_[thread], block);
    } catch (...) {
      ordered.abandon();
      throw;
    }
  });
}

void EngineDesk::write_traced(const TracerMaker& make_tracer) {
  // Several engines write their batches as they were read. A single one may have put some off.
  const uint64_t first_turn = plan_.engines > 1 ? portion_.first_block : blocks_written_;
  blocks_written_ += batch_.reads().blocks();
  const BatchJob own_job = job();
  for_each_block(run_.ordered, [&](BlockWriter& writer, size_t block) {
    writer.write(own_job, batch_, block, *make_tracer(block), first_turn + block);
  });
}

void EngineDesk::set_aside(const BlockDescriber& describe,
                           const std::function<void(const OutputText&)>& keep) {
  constexpr size_t kNoneParked = 0;  // The plan has no room for more buffers than the output's.
  OrderedOutput ordered(keep, kNoneParked);
  for_each_block(ordered, [&](BlockWriter& writer, size_t block) {
    describe(block, writer.text(), [&] { ordered.write_piece(block, writer.text()); });
    ordered.finish_block(block, writer.text());
  });
}

void EngineDesk::show_progress(Stage stage) {
  // Out of core one batch can be the whole input, so its stages count towards the progress.
  const double share = plan_.resident ? 0 : static_cast<double>(stage) / kStageNames.size();
  fraction_shown_ = std::max(fraction_shown_, std::lerp(fraction_before_, portion_.fraction_after, share));
  if (!plan_.resident || stage == Stage::kInput)
    run_.observer.progress("mapping", portion_.fraction_after < 0 ? -1 : fraction_shown_);
}

void EngineDesk::add_to(MapReport& report) {
  for (const BlockWriter& writer : writers_) report.counts += writer.counts();
  for (size_t stage = 0; stage < kStageNames.size(); ++stage)
    report.stage_seconds[stage] += stopwatch_.seconds()[stage] / plan_.engines;
  report.spilled_bytes += engine_.pool().total_spilled_bytes();
}

}  // namespace shrew
