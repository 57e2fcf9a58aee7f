// Finds the best place for each read or pair. The first round of searching settles most. In the second, the
// seeder gets another try at those from repeats. The FM-indices then take what is left: with the pruning
// search if its seeds are frequent, and with short seeds if they are broken. After each search, a read is
// looked for beside its mate's hits wherever an unseen hit could matter. Invariant: every decision is taken
// on the sorted hits of one read or pair.

#include "modes/best/rounds.hpp"

#include "modes/best/hit_finder.hpp"
#include "place/appraiser.hpp"
#include "place/mapq.hpp"
#include "place/parts.hpp"

namespace shrew {
namespace {

static_assert(InsertModel::kLongest + low_bits(16) < 4 * FileView::kMaxBytes,
              "a rescue reads its text at once");

/// One thread's view of the hits of one read or pair.
struct Template {
  Template(const BatchJob& job, const PlaceOptions& options) : pairing(options, Chance(job.index.shape())) {}

  uint32_t mates = 0;
  std::vector<Hit> sorted;
  std::array<std::vector<Hit>, 2> hits;
  std::array<Appraiser, 2> appraisers;
  std::array<Evidence, 2> evidence;
  std::array<uint32_t, 2> ns{};
  Pairing pairing;
  std::vector<uint32_t> rescuers;
  std::vector<Placement> placements;
};

class Rounds {
 public:
  Rounds(const BatchJob& job, const BestSetup& setup, Midway& midway, Results<Placement>& results)
      : job_(job),
        setup_(setup),
        engine_(job.engine),
        reads_(job.reads),
        results_(results),
        finder_(job, setup, midway.reports),
        reports_(midway.reports),
        plans_(midway.plans),
        models_(midway.models),
        steps_(midway.steps),
        hits_(midway.hits) {}

  void first_round(Desk& desk) {
    for (size_t block = 0; block < reads_.blocks(); ++block)
      for (ReadId first = reads_.block(block).begin; first < reads_.block(block).end; first += job_.mates())
        if (job_.is_wanted(first)) step_of(first) = Step::kFirstRound;
    search_and_sample(desk);
    review_with_rescue(false);
  }

  void second_round() {
    if (finder_.rare_seeds(plans_, to_hits())) {
      for (ReadId read = 0; read < reports_.size(); ++read)
        if (reports_[read].has_rare_seeds) step_of(read) = Step::kFirstRound;
      review_with_rescue(false);
    }
    if (setup_.aim.uses_fm_indices()) search_fm_indices();
    review_with_rescue(true);
  }

 private:
  using Step = Midway::Step;

  void search_fm_indices() {
    for (ReadId read = 0; read < plans_.size(); ++read) {
      if (plans_[read].searches_repeats()) follow(read, Route::kPruningSearch);
      if (plans_[read].short_seeds) follow(read, Route::kShortSeeds);
    }
    finder_.second_round(plans_, to_hits());
  }

  [[nodiscard]] Step& step_of(ReadId first) { return steps_[first / job_.mates()]; }

  [[nodiscard]] Verifier::Sink to_hits() {
    return [this](ThreadId thread, const Hit& hit) { hits_->add(thread, hit); };
  }

  void search_and_sample(Desk& desk) {
    if (job_.pair_notes.empty()) {
      models_.models = {PairModel(setup_.options.insert_model.value_or(InsertModel{}), true)};
      return finder_.first_round(to_hits());
    }
    ByRead<Hit> sample(engine_, reads_);
    finder_.first_round([&](ThreadId thread, const Hit& hit) {
      if (job_.pair_notes[hit.read / 2].wanted) hits_->add(thread, hit);
      if (job_.pair_notes[hit.read / 2].sampled) sample.add(thread, hit);
    });
    models_ = desk.models_for(observe(sample));
  }

  /// Calls `visit(thread, first, view)` for each read or pair that `is_due(first)`, with its Evidence.
  template <class IsDue, class Visit>
  void for_each_template(ByRead<Hit>& hits, IsDue is_due, Visit visit) {
    job_.stopwatch.start(Stage::kPair);
    ChunkQueues::make_room_for_stage(engine_.pool());
    engine_.workers().for_each(reads_.blocks(), [&](ThreadId thread, size_t block) {
      ByRead<Hit>::Block own(hits, block);
      Template view(job_, setup_.options.place);
      for (ReadId first = reads_.block(block).begin; first < reads_.block(block).end; first += job_.mates()) {
        if (!is_due(first)) continue;
        view.mates = job_.mates_of(first);
        for (uint32_t mate = 0; mate < view.mates; ++mate) gather(own, first + mate, mate, view);
        visit(thread, first, view);
      }
    });
  }

  void gather(ByRead<Hit>::Block& own, ReadId read, uint32_t mate, Template& view) {
    const uint32_t length = reads_.length(read);
    const SeedReport& report = reports_[read];
    const Scoring& scoring = setup_.options.place.scoring;
    view.sorted.clear();
    for (std::span<const Hit> some; !(some = own.next(read)).empty();)
      view.sorted.insert(view.sorted.end(), some.begin(), some.end());
    keep_distinct(view.sorted, length, scoring, view.hits[mate]);
    const std::span<Hit> hits = view.hits[mate];
    const Reference& reference = job_.index.reference();
    const auto is_elsewhere = [&](const Hit& hit) { return !reference.is_alt(hit.contig); };
    const size_t alts = hits.size() - std::ranges::count_if(hits, is_elsewhere);
    if (alts > 0) std::stable_partition(hits.begin(), hits.end(), is_elsewhere);
    view.ns[mate] = reads_.count_ambiguous(read, 0, length);
    view.evidence[mate] = {hits.first(hits.size() - alts),
                           length,
                           reads_.hash(read),
                           setup_.aim.unseen_loss(setup_.bound, report.proof, view.ns[mate]),
                           report.repeats,
                           alts,
                           view.appraisers[mate].appraise(reads_, read, scoring, hits, hits.size() - alts)};
  }

  /// Visits those that are not done yet. Their hits are kept for the next review unless they are done by
  /// then.
  template <class Visit>
  void review(Visit visit) {
    auto kept = std::make_unique<ByRead<Hit>>(engine_, reads_);
    const auto is_open = [&](ReadId first) { return step_of(first) != Step::kDone; };
    for_each_template(*hits_, is_open, [&](ThreadId thread, ReadId first, Template& view) {
      visit(thread, first, view);
      for (uint32_t mate = 0; mate < view.mates && is_open(first); ++mate)
        for (const Hit& hit : view.hits[mate]) kept->add(thread, hit);
    });
    hits_ = std::move(kept);
  }

  [[nodiscard]] Observations observe(ByRead<Hit>& sample) {
    constexpr uint8_t kLeastSureMapq = 21;
    Observations observations(reads_);
    const auto is_sampled = [&](ReadId first) { return job_.pair_notes[first / 2].sampled; };
    for_each_template(sample, is_sampled, [&](ThreadId, ReadId first, Template& view) {
      std::array<const Hit*, 2> sure{};
      for (int mate = 0; mate < 2; ++mate) {
        view.pairing.weigh({&view.evidence[mate], 1}, models_.of(first));
        sure[mate] = view.pairing.chosen(0);
        if (sure[mate] == nullptr || mapq_of(view.pairing, 0, *sure[mate]) < kLeastSureMapq) return;
      }
      observations.add(first,
                       SurePair::of({*sure[0], reads_.length(first)}, {*sure[1], reads_.length(first + 1)}));
    });
    return observations;
  }

  void review_with_rescue(bool last_round) {
    const auto weigh = [&](ReadId first, Template& view) {
      if (!last_round && step_of(first) == Step::kSecondRound) return false;
      view.pairing.weigh(std::span(view.evidence).first(view.mates), models_.of(first));
      return true;
    };
    const auto decide = [&](ThreadId thread, ReadId first, Template& view) {
      step_of(first) = !last_round && plan_second_round(first, view) ? Step::kSecondRound : Step::kDone;
      if (step_of(first) == Step::kDone) place(thread, first, view);
    };
    if (job_.paired && setup_.options.place.most_rescues > 0) {
      Verifier verifier(engine_, job_.index, reads_);
      review([&](ThreadId thread, ReadId first, Template& view) {
        if (weigh(first, view) && !ask_for_rescue(thread, first, view, verifier)) decide(thread, first, view);
      });
      setup_.treatment.score(job_, verifier, finder_.verifier_rules(), to_hits());
    }
    review([&](ThreadId thread, ReadId first, Template& view) {
      if (weigh(first, view)) decide(thread, first, view);
    });
  }

  bool ask_for_rescue(ThreadId thread, ReadId first, Template& view, Verifier& verifier) {
    bool asked = false;
    for (int mate = 0; mate < 2 && view.mates == 2; ++mate) {
      const ReadId other = first + 1 - mate;
      if (!job_.is_mappable(other)) continue;
      view.rescuers.clear();
      view.pairing.add_rescuers(mate, view.rescuers);
      for (const uint32_t number : view.rescuers) {
        Hit& rescuer = view.hits[mate][number];
        rescuer.rescue_tried = asked = true;
        for (const InsertModel& model : models_.of(first).models()) {
          const auto [strand, from, to] =
              model.range_beside({rescuer, reads_.length(first + mate)}, mate, reads_.length(other));
          verifier.add(thread,
                       candidate_between(other, strand, rescuer.contig, from, to, band_number(kNarrowBand)));
        }
      }
      if (view.pairing.chosen(1 - mate) == nullptr && !view.rescuers.empty()) follow(other, Route::kRescue);
    }
    return asked;
  }

  [[nodiscard]] Standing standing_of(ReadId first, const Template& view) const {
    return {reports_.subspan(first, view.mates), view.pairing, setup_.bound, setup_.options, view.ns};
  }

  /// Marks what the reads still need. False if nothing.
  bool plan_second_round(ReadId first, const Template& view) {
    bool planned = false;
    for (uint32_t mate = 0; mate < view.mates; ++mate) {
      const ReadId read = first + mate;
      if (!job_.is_mappable(read)) continue;
      const SecondRound& plan = plans_[read] = setup_.aim.plan_second_round(standing_of(first, view), mate);
      planned |= plan.short_seeds || plan.searches_repeats();
    }
    return planned;
  }

  void place(ThreadId thread, ReadId first, Template& view) {
    for (ReadId read = first; read < first + view.mates; ++read)
      results_.verdict(read).proven = reports_[read].proof.claimed_edits();
    view.placements.clear();
    add_placements(view.pairing, models_.of(first), job_.index.reference(), view.placements);
    setup_.aim.review(standing_of(first, view), job_.index.reference(), first, view.placements);
    for (uint32_t order = 0; order < view.placements.size(); ++order)
      results_.add(thread, first, order, view.placements[order]);
  }

  void follow(ReadId read, Route route) {
    if (route > results_.verdict(read).route) results_.verdict(read).route = route;
  }

  const BatchJob& job_;
  const BestSetup& setup_;
  Engine& engine_;
  const ReadSet& reads_;
  Results<Placement>& results_;
  HitFinder finder_;
  const std::span<SeedReport> reports_;
  const std::span<SecondRound> plans_;
  BatchModels& models_;
  std::vector<Step>& steps_;
  std::unique_ptr<ByRead<Hit>>& hits_;
};

}  // namespace

Midway map_first_round(const BatchJob& job, const BestSetup& setup, Desk& desk, Results<Placement>& results) {
  Midway midway(job);
  Rounds(job, setup, midway, results).first_round(desk);
  return midway;
}

void map_second_round(const BatchJob& job, const BestSetup& setup, Midway& midway,
                      Results<Placement>& results) {
  Rounds(job, setup, midway, results).second_round();
}

SweepNeeds needs_of_rounds(const Seeder& seeder, const Aim& aim, const Treatment& treatment, bool with_alts) {
  const SweepNeeds one_set = sets_by_read(1);
  const SweepNeeds aligning = together({one_set, treatment.needs()});  // With the loci.
  const SweepNeeds rescuing = together({one_set, treatment.needs()});  // With the hits that are kept.
  const SweepNeeds first =
      together({one_set, in_turn({seeder.needs(with_alts), aligning})});  // With the sample.
  const SweepNeeds second =
      in_turn({aim.uses_fm_indices() ? needs_of_second_round(with_alts) : SweepNeeds{}, aligning, rescuing});
  return together({Midway::kNeeds, in_turn({first, rescuing, seldom(second)})});
}

}  // namespace shrew
