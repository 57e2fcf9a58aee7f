#include "modes/all/all_mode.hpp"

#include <utility>

#include "align/edit_distance.hpp"
#include "core/phred.hpp"
#include "modes/all/edit_tracer.hpp"
#include "modes/all/representatives.hpp"
#include "modes/all/start_finder.hpp"

namespace shrew {
namespace {

/// Picks the primary from one read's hits as they come.
class PrimaryPicker {
 public:
  explicit PrimaryPicker(uint32_t hash) : hash_(hash) {}

  /// Returns a hit that is now known to be secondary.
  [[nodiscard]] std::optional<EditHit> add(const EditHit& hit) {
    ++hits_by_edits_[hit.edits];
    const auto rank = [&](const EditHit& one) { return std::pair(one.edits, lot_of(one, hash_)); };
    return !best_ || rank(hit) < rank(*best_) ? std::exchange(best_, hit) : hit;
  }

  /// `proven` is the read's ZP.
  [[nodiscard]] std::optional<EditPlacement> finish(uint32_t read_length, int proven) {
    if (!best_) return std::nullopt;
    const int edits = best_->edits;
    const double phred_per_edit = phred_per_mismatch(edits, read_length);
    // One time in a hundred, say, there is a competitor just beyond the proof.
    double against = 0.01 * odds_of(phred_per_edit * (proven + 1 - edits));
    --hits_by_edits_[edits];
    for (int more = edits; more <= kMostEditBand; ++more)
      against += static_cast<double>(hits_by_edits_[more]) * odds_of(phred_per_edit * (more - edits));
    return EditPlacement{*best_, Role::kPrimary, mapq_against(against)};
  }

 private:
  uint32_t hash_;
  std::optional<EditHit> best_;
  std::array<uint64_t, kMostEditBand + 1> hits_by_edits_{};
};

class AllMapper final : public Mapper {
 public:
  AllMapper(const AllOptions& options, Desk& desk)
      : options_(options), desk_(desk), model_(options.insert_model.value_or(InsertModel{}), true) {}

  void map(const BatchJob& job) override {
    Results<EditPlacement> results(job);
    find_starts(job, options_, results)->for_each_read([&](ThreadId thread, ReadId read, auto& starts) {
      if (read % job.mates() == 0) place(job, thread, read, starts, results);
    });
    desk_.write<EditTracer>(results, options_.scoring);
  }

 private:
  void place(const BatchJob& job, ThreadId thread, ReadId first, ByRead<EditHit>::Block& starts,
             Results<EditPlacement>& results) const {
    const ReadSet& reads = job.reads;
    // The primaries take the first places, since the other records refer to them.
    uint32_t order = 2;
    std::array<std::optional<EditPlacement>, 2> primaries;
    for (uint32_t mate = 0; mate < job.mates(); ++mate) {
      const ReadId read = first + mate;
      PrimaryPicker picker(reads.hash(read));
      for_each_representative(starts, read, [&](const EditHit& hit) {
        if (const std::optional<EditHit> secondary = picker.add(hit))
          results.add(thread, first, order++, {*secondary, Role::kSecondary});
      });
      primaries[mate] = picker.finish(reads.length(read), results.verdict(read).proven);
    }
    auto& [one, other] = primaries;
    if (one && other && options_.pairs_up)
      one->proper = other->proper =
          model_.is_proper({one->hit, reads.length(first)}, {other->hit, reads.length(first + 1)},
                           std::min(reads.length(first), reads.length(first + 1)));
    for (uint32_t mate = 0; mate < 2; ++mate)
      if (const std::optional<EditPlacement>& primary = primaries[mate])
        results.add(thread, first, mate, *primary);
  }

  const AllOptions& options_;
  Desk& desk_;
  const PairModel model_;
};

}  // namespace

Mode::Traits AllMode::traits() const {
  return {.shortest_read = kShortestEndToEnd,
          .flags_proper_pairs = options_.pairs_up,
          .given_inserts = options_.insert_model};
}

Mode::Needs AllMode::needs(const IndexShape& /*shape*/, bool with_alts) const {
  return {.sweeps = in_turn(
              {together({kNeedsToCollectResults, needs_to_find_starts(with_alts)}), kNeedsToWriteResults}),
          .sweep_saving_bytes = kMorePlanBytes};
}

void AllMode::describe(Description& description) const {
  const auto& [search, scheme, scoring, insert_model, pairs_up] = options_;
  description.add("all", search, scheme, scoring, insert_model, pairs_up);
}

std::unique_ptr<Mapper> AllMode::make_mapper(Desk& desk) const {
  return std::make_unique<AllMapper>(options_, desk);
}

}  // namespace shrew
