// Finds the best place for each read or pair. The first round of searching settles most. In the second, the
// others get the pruning search if their segments are frequent, and short seeds if they are broken. After
// each, a read is looked for beside its mate's hits wherever an unseen hit could matter. Invariant: every
// decision is taken on the sorted hits of one read or pair.

#include <memory>

#include "align/verifier.hpp"
#include "map/batch_job.hpp"
#include "map/mapq.hpp"
#include "map/parts.hpp"
#include "map/rounds.hpp"

namespace shrew {
namespace {

static_assert(InsertModel::kLongest + low_bits(16) < 4 * FileView::kMaxBytes,
              "a rescue reads its text at once");

/// One thread's view of the hits of one read or pair.
struct Template {
  explicit Template(const BatchJob& job) : pairing(job.options, Chance(job.index.shape())) {}

  uint32_t mates = 0;
  std::vector<Hit> sorted;
  std::array<std::vector<Hit>, 2> hits;
  std::array<Evidence, 2> evidence;
  Pairing pairing;
  std::vector<uint32_t> rescuers;
  std::vector<Placement> placements;
};

class BestHitMapper {
 public:
  BestHitMapper(const BatchJob& job, Midway& midway, Results& results)
      : job_(job),
        engine_(job.engine),
        reads_(job.reads),
        results_(results),
        rounds_(job, midway.states),
        models_(midway.models),
        steps_(midway.steps),
        hits_(midway.hits) {}

  void first_round() {
    for (size_t block = 0; block < reads_.blocks(); ++block)
      for (ReadId first = reads_.block(block).begin; first < reads_.block(block).end; first += job_.mates())
        if (job_.pair_notes.empty() || job_.pair_notes[first / 2].wanted) step_of(first) = Step::kFirstRound;
    search_and_sample();
    review_with_rescue(false);
  }

  void second_round() {
    rounds_.second(to_hits());
    review_with_rescue(true);
  }

 private:
  using Step = Midway::Step;

  [[nodiscard]] Step& step_of(ReadId first) { return steps_[first / job_.mates()]; }

  [[nodiscard]] Verifier::Sink to_hits() {
    return [this](ThreadId thread, const Hit& hit) { hits_->add(thread, hit); };
  }

  void search_and_sample() {
    if (job_.pair_notes.empty()) {
      models_.models = {PairModel(job_.options.insert_model.value_or(InsertModel{}), true)};
      return rounds_.first(to_hits());
    }
    ByRead<Hit> sample(engine_, reads_);
    rounds_.first([&](ThreadId thread, const Hit& hit) {
      if (job_.pair_notes[hit.read / 2].wanted) hits_->add(thread, hit);
      if (job_.pair_notes[hit.read / 2].sampled) sample.add(thread, hit);
    });
    models_ = job_.models_for(observe(sample));
  }

  /// Calls `visit(thread, first, view)` for each read or pair that `is_due(first)`, with its Evidence.
  template <class IsDue, class Visit>
  void for_each_template(ByRead<Hit>& hits, IsDue is_due, Visit visit) {
    job_.stopwatch.start(Stage::kPair);
    ChunkQueues::make_room_for_stage(engine_.pool());
    engine_.workers().for_each(reads_.blocks(), [&](ThreadId thread, size_t block) {
      ByRead<Hit>::Block own(hits, block);
      Template view(job_);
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
    const ReadState& state = rounds_.state(read);
    view.sorted.clear();
    for (std::span<const Hit> some; !(some = own.next(read)).empty();)
      view.sorted.insert(view.sorted.end(), some.begin(), some.end());
    keep_distinct(view.sorted, length, view.hits[mate]);
    const std::span<Hit> hits = view.hits[mate];
    const Reference& reference = job_.index.reference();
    const auto is_elsewhere = [&](const Hit& hit) { return !reference.is_alt(hit.contig); };
    const size_t alts = hits.size() - std::ranges::count_if(hits, is_elsewhere);
    if (alts > 0) std::stable_partition(hits.begin(), hits.end(), is_elsewhere);
    view.evidence[mate] = {hits.first(hits.size() - alts),
                           length,
                           reads_.hash(read),
                           job_.bound.least_loss(state.proof, reads_.count_ambiguous(read, 0, length)),
                           state.repeats,
                           alts};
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

  [[nodiscard]] std::vector<InsertTracker::Observation> observe(ByRead<Hit>& sample) {
    constexpr uint8_t kLeastSureMapq = 21;
    std::vector<std::vector<InsertTracker::Observation>> by_block(reads_.blocks());
    const auto is_sampled = [&](ReadId first) { return job_.pair_notes[first / 2].sampled; };
    for_each_template(sample, is_sampled, [&](ThreadId, ReadId first, Template& view) {
      std::array<const Hit*, 2> sure{};
      for (int mate = 0; mate < 2; ++mate) {
        view.pairing.weigh({&view.evidence[mate], 1}, models_.of(first));
        sure[mate] = view.pairing.chosen(0);
        if (sure[mate] == nullptr || mapq_of(view.pairing, 0, *sure[mate]) < kLeastSureMapq) return;
      }
      by_block[first / kBlockReads].emplace_back(
          first, SurePair::of(*sure[0], reads_.length(first), *sure[1], reads_.length(first + 1)));
    });
    std::vector<InsertTracker::Observation> all;
    for (const auto& some : by_block) all.insert(all.end(), some.begin(), some.end());
    return all;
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
    if (job_.paired && job_.options.most_rescues > 0) {
      Verifier verifier(engine_, job_.index, reads_);
      review([&](ThreadId thread, ReadId first, Template& view) {
        if (weigh(first, view) && !ask_for_rescue(thread, first, view, verifier)) decide(thread, first, view);
      });
      verifier.score(rounds_.verifier_rules(), to_hits());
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
          verifier.add(thread, {from, static_cast<uint64_t>(to - from + 1), strand, band_number(kNarrowBand),
                                true, other, rescuer.contig});
        }
      }
      if (view.pairing.chosen(1 - mate) == nullptr && !view.rescuers.empty()) follow(other, Route::kRescue);
    }
    return asked;
  }

  /// Marks what the reads still need. False if nothing.
  bool plan_second_round(ReadId first, const Template& view) {
    std::array<FirstRound, 2> rounds{};
    for (uint32_t mate = 0; mate < view.mates; ++mate)
      rounds[mate] = {rounds_.segments_of(first + mate).count, rounds_.state(first + mate).proof};
    const std::array<SecondRound, 2> plans =
        shrew::plan_second_round(std::span(rounds).first(view.mates), view.pairing, job_.bound, job_.options);
    bool planned = false;
    for (uint32_t mate = 0; mate < view.mates; ++mate) {
      rounds_.state(first + mate).second_round = plans[mate];
      if (plans[mate].searches_repeats()) follow(first + mate, Route::kPruningSearch);
      if (plans[mate].short_seeds) follow(first + mate, Route::kShortSeeds);
      planned |= plans[mate].short_seeds || plans[mate].searches_repeats();
    }
    return planned;
  }

  void place(ThreadId thread, ReadId first, Template& view) {
    const bool filter = job_.options.filter;
    const int mates = static_cast<int>(view.mates);
    for (int mate = 0; mate < mates; ++mate) {
      const Proof proof = rounds_.state(first + mate).proof;
      results_.verdict(first + mate).proven = proof.claimed_edits();
      if (filter && !is_settled(view.pairing, mate, proof, job_.bound)) return;
    }
    view.placements.clear();
    add_placements(view.pairing, models_.of(first), job_.index.reference(), view.placements);
    for (uint32_t order = 0; order < view.placements.size(); ++order) {
      Placement& placement = view.placements[order];
      if (filter && !job_.index.reference().is_alt(placement.hit.contig))
        placement.mapq = std::min(placement.mapq, proven_mapq(view.pairing, placement.hit.read - first));
      results_.add(thread, first, order, placement);
    }
  }

  void follow(ReadId read, Route route) {
    results_.verdict(read).route = std::max(results_.verdict(read).route, route);
  }

  const BatchJob& job_;
  Engine& engine_;
  const ReadSet& reads_;
  Results& results_;
  Rounds rounds_;
  BatchModels& models_;
  std::vector<Step>& steps_;
  std::unique_ptr<ByRead<Hit>>& hits_;
};

}  // namespace

Midway map_first_round(const BatchJob& job, Results& results) {
  Midway midway(job);
  BestHitMapper(job, midway, results).first_round();
  return midway;
}

void map_second_round(const BatchJob& job, Midway& midway, Results& results) {
  BestHitMapper(job, midway, results).second_round();
}

}  // namespace shrew
