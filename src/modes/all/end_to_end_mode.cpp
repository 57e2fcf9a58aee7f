#include "modes/all/end_to_end_mode.hpp"

#include "modes/all/edit_choice.hpp"
#include "modes/all/edit_tracer.hpp"
#include "modes/all/start_finder.hpp"

namespace shrew {
namespace {

/// The cap on partial results with which the paper measured its filter.
constexpr uint32_t kPublishedMaxPartials = 500;
constexpr uint8_t kLeastMapqOfSurePair = 21;

static_assert(2 * EditEvidence::kMostKept * sizeof(EditEvidence::Weighed) <= kBlockSortBytes,
              "a pair's hits take the room of the second open block");

class SettledTracer final : public EditTracer {
 public:
  using EditTracer::EditTracer;

  [[nodiscard]] bool accepts(std::span<const ReadRecord> /*inputs*/,
                             std::span<const Aligned> parts) const override {
    return !parts.empty();
  }
};

class EndToEndMapper final : public Mapper {
 public:
  EndToEndMapper(const EndToEndOptions& options, Desk& desk) : options_(options), desk_(desk) {}

  void map(const BatchJob& job) override {
    Results<EditPlacement> results(job);
    search_and_place(job, results);
    desk_.write<SettledTracer>(results, Scoring{});
  }

 private:
  void search_and_place(const BatchJob& job, Results<EditPlacement>& results) {
    ByRead<EditHit> starts(job.engine, job.reads);
    ByRead<EditHit> sample(job.engine, job.reads);
    find_best_starts(job, options_.search, results, [&](ThreadId thread, const EditHit& hit) {
      if (job.is_wanted(hit.read)) starts.add(thread, hit);
      if (!job.pair_notes.empty() && job.pair_notes[hit.read / 2].sampled) sample.add(thread, hit);
    });
    const BatchModels models =
        job.pair_notes.empty()
            ? BatchModels{{PairModel(options_.insert_model.value_or(InsertModel{}), true)}, {}}
            : desk_.models_for(observe(job, sample, results));
    for_each_settled(job, starts, results, [&](ThreadId thread, ReadId first, std::span<EditEvidence> reads) {
      if (reads.size() == 1) return results.add(thread, first, 0, place_alone(reads[0]));
      if (const auto placements = place_pair(reads.first<2>(), models.of(first)))
        for (const uint32_t mate : {0, 1}) results.add(thread, first, mate, (*placements)[mate]);
    });
  }

  [[nodiscard]] Observations observe(const BatchJob& job, ByRead<EditHit>& sample,
                                     Results<EditPlacement>& results) const {
    Observations observations(job.reads);
    for_each_settled(job, sample, results, [&](ThreadId, ReadId first, std::span<EditEvidence> reads) {
      if (reads.size() < 2) return;
      const EditPlacement one = place_alone(reads[0]);
      const EditPlacement other = place_alone(reads[1]);
      if (std::min(one.mapq, other.mapq) >= kLeastMapqOfSurePair)
        observations.add(first, SurePair::of({one.hit, reads[0].length()}, {other.hit, reads[1].length()}));
    });
    return observations;
  }

  /// Calls `visit(thread, first, reads)` for each read or pair that meets the rule.
  template <class Visit>
  void for_each_settled(const BatchJob& job, ByRead<EditHit>& starts, Results<EditPlacement>& results,
                        Visit visit) const {
    job.stopwatch.start(Stage::kPair);
    std::vector<std::array<EditEvidence, 2>> by_thread(job.engine.threads());
    starts.for_each_read([&](ThreadId thread, ReadId first, ByRead<EditHit>::Block& own) {
      if (first % job.mates() != 0) return;
      const std::span<EditEvidence> reads = std::span(by_thread[thread]).first(job.mates_of(first));
      for (uint32_t mate = 0; mate < reads.size(); ++mate) {
        const ReadId read = first + mate;
        reads[mate].gather(own, job.reads, read, results.verdict(read).proven);
        if (!reads[mate].has_best_within(options_.search.edit_limit(job.reads.length(read)))) return;
      }
      visit(thread, first, reads);
    });
  }

  const EndToEndOptions& options_;
  Desk& desk_;
};

}  // namespace

EndToEndMode::EndToEndMode(const EndToEndOptions& options) : options_(options) {
  options_.search.max_partials = options.search.max_partials.value_or(kPublishedMaxPartials);
}

Mode::Traits EndToEndMode::traits() const {
  return {.shortest_read = kShortestEndToEnd,
          .estimates_inserts = !options_.insert_model,
          .given_inserts = options_.insert_model,
          .style = {.names_program = true}};
}

Mode::Needs EndToEndMode::needs(const IndexShape& /*shape*/, bool with_alts) const {
  const SweepNeeds starts_and_sample = sets_by_read(2);
  return {.sweeps = in_turn(
              {together({kNeedsToCollectResults, starts_and_sample, needs_to_find_best_starts(with_alts)}),
               kNeedsToWriteResults}),
          .sweep_saving_bytes = kMorePlanBytes};
}

void EndToEndMode::describe(Description& description) const {
  const auto& [search, insert_model] = options_;
  description.add("end-to-end", search, insert_model);
}

std::unique_ptr<Mapper> EndToEndMode::make_mapper(Desk& desk) const {
  return std::make_unique<EndToEndMapper>(options_, desk);
}

}  // namespace shrew
