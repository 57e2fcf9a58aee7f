// The mapper of short reads sees a long read as an empty one. Its desk is replaced by one that maps the long
// reads whenever a batch is written, so they keep their places in the output however long results have
// waited.

#include "modes/long/long_mode.hpp"

#include "modes/long/anchor_search.hpp"
#include "modes/long/long_tracer.hpp"
#include "modes/long/tuning.hpp"

namespace shrew {
namespace {

class LongDesk final : public Desk {
 public:
  LongDesk(Desk& desk, const LongOptions& options) : desk_(desk), options_(options) {}

  [[nodiscard]] BatchJob job() override { return desk_.job(); }
  [[nodiscard]] BatchModels models_for(const Observations& observations) override {
    return desk_.models_for(observations);
  }
  [[nodiscard]] Patience patience() const override { return desk_.patience(); }
  void set_aside(const BlockDescriber& describe,
                 const std::function<void(const OutputText&)>& keep) override {
    desk_.set_aside(describe, keep);
  }
  [[nodiscard]] Batch& batch() override { return desk_.batch(); }
  void with_spare_memory(const std::function<void()>& work) override { desk_.with_spare_memory(work); }

  void write_traced(const TracerMaker& make_tracer) override {
    if (!batch().has_long_reads()) return desk_.write_traced(make_tracer);
    const BatchJob own_job = job();
    ByBlock<ReadAnchor> anchors(own_job.engine, own_job.reads.blocks());
    find_anchors(own_job, batch(), anchors);
    own_job.stopwatch.start(Stage::kOutput);
    ChunkQueues::make_room_for_stage(own_job.engine.pool());
    desk_.write_traced([&](size_t block) -> std::unique_ptr<Tracer> {
      if (!batch().text_of(block).has_long_reads) return make_tracer(block);
      return std::make_unique<LongTracer>(own_job, options_, anchors, block, make_tracer(block));
    });
  }

 private:
  Desk& desk_;
  const LongOptions& options_;
};

class LongMapper final : public Mapper {
 public:
  LongMapper(Desk& desk, const Mode& of_short_reads, const LongOptions& options)
      : desk_(desk, options), of_short_reads_(of_short_reads.make_mapper(desk_)) {}

  void map(const BatchJob& job) override { of_short_reads_->map(job); }
  [[nodiscard]] Held held() const override { return of_short_reads_->held(); }
  void write_held() override { of_short_reads_->write_held(); }

 private:
  LongDesk desk_;
  const std::unique_ptr<Mapper> of_short_reads_;
};

}  // namespace

Mode::Traits LongMode::traits() const {
  Traits traits = of_short_reads_->traits();
  traits.maps_long_reads = true;
  return traits;
}

Mode::Needs LongMode::needs(const IndexShape& shape, bool with_alts) const {
  Needs needs = of_short_reads_->needs(shape, with_alts);
  if (!shape.has_seeds()) return needs;
  // The table is swept for short reads or for long ones, so its laps are not counted twice.
  needs.sweeps = in_turn({needs.sweeps, {{}, together({kNeedsToWriteResults, kNeedsToFindAnchors}).sets}});
  needs.longest_short_single = kLongestShortSingle;
  return needs;
}

void LongMode::describe(Description& description) const {
  of_short_reads_->describe(description);
  const auto& [scoring, least_score, five_prime_primary, secondary_records] = options_;
  description.add(scoring.match, scoring.mismatch, least_score, five_prime_primary, secondary_records);
  for (const auto& [open, extend, long_open, long_extend] : {scoring.deletion, scoring.insertion})
    description.add(open, extend, long_open, long_extend);
}

std::unique_ptr<Mapper> LongMode::make_mapper(Desk& desk) const {
  return std::make_unique<LongMapper>(desk, *of_short_reads_, options_);
}

}  // namespace shrew
