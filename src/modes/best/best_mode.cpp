#include "modes/best/best_mode.hpp"

#include "align/verifier.hpp"
#include "modes/best/backlog.hpp"
#include "modes/best/best_mapper.hpp"

namespace shrew {

Mode::Traits BestMode::traits() const {
  const PlaceOptions& place = options_.place;
  RecordStyle style = options_.style;
  style.bare_secondaries = true;
  return {.shortest_read = place.shortest_read(),
          .protocol = treatment_.protocol(),
          .uses_seed_table = true,
          .flags_proper_pairs = place.pairs_up,
          .estimates_inserts = !options_.insert_model && (place.pairs_up || place.most_rescues > 0),
          .given_inserts = options_.insert_model,
          .style = style};
}

Mode::Needs BestMode::needs(const IndexShape& shape, bool with_alts) const {
  const SweepNeeds rounds =
      needs_of_rounds(*make_seeder(shape, options_.effort), aim_, treatment_, with_alts);
  Needs needs{.sweeps = in_turn({together({kNeedsToCollectResults, rounds}),
                                 together({kNeedsToWriteResults, Midway::kNeeds})}),
              .sweep_saving_bytes = Backlog::kMemoryBytes};
  needs.thread_bytes += Verifier::more_bytes(options_.place.widest_band, kLongestShortRead);
  return needs;
}

void BestMode::describe(Description& description) const {
  const auto& [place, insert_model, search, style, effort] = options_;
  const auto& [scoring, widest_band, least_score, least_match, pairs_up, most_rescues, unpaired_penalty,
               report] = place;
  const auto& [five_prime, uncapped, secondary, share, limits, list_share] = report;
  description.add(aim_.name(), treatment_.protocol(), insert_model, search, style, effort.units, scoring,
                  widest_band, least_score, least_match, pairs_up, most_rescues, unpaired_penalty, five_prime,
                  uncapped, secondary, share, list_share);
  if (limits) description.add(limits->without_alt, limits->with_alt);
}

std::unique_ptr<Mapper> BestMode::make_mapper(Desk& desk) const {
  return std::make_unique<BestMapper>(options_, aim_, treatment_, desk);
}

}  // namespace shrew
