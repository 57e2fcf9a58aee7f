#include "modes/all/all_mode.hpp"

#include "align/mismatches.hpp"
#include "modes/all/representatives.hpp"
#include "modes/all/start_finder.hpp"
#include "records/results_tracer.hpp"

namespace shrew {
namespace {

class AllTracer final : public ResultsTracer<EditPlacement> {
 public:
  using ResultsTracer::ResultsTracer;

 private:
  void align(const EditPlacement& placement, const Facing& facing, Aligned& into) override {
    const auto& [input, read, text, margin] = facing;
    int mismatches = 0;
    for_each_mismatch(read.data(), &text[margin], read.size(), [&](uint32_t) { ++mismatches; });
    if (mismatches == placement.hit.edits && text[margin + read.size() - 1] != kOutsideContig) {
      into.alignment.set_ungapped(read.size(), 0, read.size(), margin);
    } else {
      traceback_.align_end_to_end(read, text, margin, into.alignment);
    }
  }

  void add_tags(const EditPlacement& /*placement*/, Aligned& to) override {
    to.tags.add("AS", to.differences.score);
  }

  Traceback traceback_;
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
    desk_.write<AllTracer>(results, options_.scoring);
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
      Representatives representatives(reads.hash(read), [&](const EditHit& hit) {
        results.add(thread, first, order++, {hit, Role::kSecondary});
      });
      for (std::span<const EditHit> some; !(some = starts.next(read)).empty();)
        for (const EditHit& hit : some) representatives.add(hit);
      primaries[mate] = representatives.finish(reads.length(read), results.verdict(read).proven);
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
