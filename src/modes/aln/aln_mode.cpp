#include "modes/aln/aln_mode.hpp"

#include "modes/aln/aln_placer.hpp"
#include "modes/aln/aln_tracer.hpp"

namespace shrew {
namespace {

class AlnMapper final : public Mapper {
 public:
  AlnMapper(const AlnOptions& options, Desk& desk) : options_(options), desk_(desk) {}

  void map(const BatchJob& job) override {
    Results<AlnPlacement> results(job);
    place_as_aln(job, options_, desk_, results);
    desk_.write<AlnTracer>(results, options_);
  }

 private:
  const AlnOptions& options_;
  Desk& desk_;
};

}  // namespace

Mode::Traits AlnMode::traits() const {
  return {.shortest_read = kShortestEndToEnd,
          .takes_colors = true,
          .estimates_inserts = !options_.insert_model,
          .given_inserts = options_.insert_model};
}

Mode::Needs AlnMode::needs(const IndexShape& /*shape*/, bool /*with_alts*/) const {
  return {
      .sweeps = in_turn({together({kNeedsToCollectResults, needs_to_place_as_aln()}), kNeedsToWriteResults}),
      .sweep_saving_bytes = kMorePlanBytes};
}

void AlnMode::describe(Description& description) const {
  const auto& [gaps, seed, differences, missing_share, all_strata, listed, scheme, insert_model, rescues,
               listed_if_discordant, longest] = options_;
  const auto& [most_gaps, extensions, end_distance, mismatch, open, extend, least_end_distance] = gaps;
  description.add("aln", most_gaps, extensions, end_distance, mismatch, open, extend, seed.length,
                  seed.most_differences, differences, missing_share, all_strata, listed, scheme, insert_model,
                  rescues, listed_if_discordant, longest, least_end_distance);
}

std::unique_ptr<Mapper> AlnMode::make_mapper(Desk& desk) const {
  return std::make_unique<AlnMapper>(options_, desk);
}

}  // namespace shrew
