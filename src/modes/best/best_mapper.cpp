#include "modes/best/best_mapper.hpp"

namespace shrew {
namespace {

/// Stragglers that make up one in so many of a batch's reads are worth a round of their own.
constexpr uint64_t kReadsPerStraggler = 4;
/// What the placements of a block usually take in the queues, with room to spare.
constexpr uint64_t kRestoredBlockBytes = 512 * kKiB;

}  // namespace

void BestMapper::map(const BatchJob& job) {
  Results<Placement> results(job);
  {
    Midway midway = map_first_round(job, setup_, desk_, results);
    if (!backlog_ && is_worth_putting_off(midway)) backlog_ = std::make_unique<Backlog>(job.engine.options());
    if (backlog_) {
      desk_.batch().keep_texts();
      ++held_batches_;
      return put_off(job, results, &midway);
    }
    map_second_round(job, setup_, midway, results);
  }
  write(results);
}

void BestMapper::write(Results<Placement>& results) {
  desk_.write(results, [&](size_t block) { return setup_.treatment.make_tracer(results, block, setup_); });
}

bool BestMapper::is_worth_putting_off(const Midway& midway) const {
  const uint64_t stragglers = std::ranges::count(midway.steps, Midway::Step::kSecondRound);
  return desk_.patience().batches >= 2 && stragglers > 0 &&
         stragglers * kReadsPerStraggler < midway.steps.size();
}

void BestMapper::put_off(const BatchJob& job, Results<Placement>& results, const Midway* midway) {
  job.stopwatch.start(Stage::kOutput);
  results.fetch_text();
  const Backlog::Mapped mapped{job, desk_.batch(), results, held_batches_, midway};
  desk_.set_aside(
      [&](size_t block, OutputText& text, const std::function<void()>& pass_on) {
        Backlog::describe(mapped, block, text, pass_on);
      },
      [&](const OutputText& text) { backlog_->hold(text); });
}

Mapper::Held BestMapper::held() const {
  if (!backlog_) return Held::kNone;
  const Desk::Patience patience = desk_.patience();
  const Batch& batch = desk_.batch();
  const bool is_enough = backlog_->held_bytes() + batch.kept_bytes() >= patience.bytes ||
                         held_batches_ >= patience.batches ||
                         backlog_->straggling_reads() * kReadsPerStraggler >= batch.reads().id_limit();
  return is_enough ? Held::kEnough : Held::kSome;
}

void BestMapper::write_held() {
  if (!backlog_) return;
  Batch& batch = desk_.batch();
  while (backlog_->load_stragglers(batch)) desk_.with_spare_memory([&] { finish_stragglers(); });

  const BatchJob job = desk_.job();
  const size_t most_blocks = divide_up(job.engine.pool().limit_bytes(), kRestoredBlockBytes);
  while (backlog_->has_results()) {
    batch.clear();
    Results<Placement> results(job, most_blocks);
    backlog_->load_results(most_blocks, job.mates(), batch, results);
    write(results);
  }
  batch.drop_kept_texts();
  backlog_.reset();
  held_batches_ = 0;
}

void BestMapper::finish_stragglers() {
  const BatchJob job = desk_.job();
  Results<Placement> results(job);
  {
    Midway midway = backlog_->load_findings(job, results);
    map_second_round(job, setup_, midway, results);
  }
  put_off(job, results, nullptr);
}

}  // namespace shrew
