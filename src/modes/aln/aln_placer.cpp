// Places reads as `bwa aln` with `samse` or `sampe` would. Invariant: a rescued hit is reported only in a
// proper pair, and never counts among a read's own.

#include "modes/aln/aln_placer.hpp"

#include <deque>

#include "align/verifier.hpp"
#include "modes/aln/aln_pairing.hpp"
#include "modes/aln/rescuer.hpp"
#include "modes/aln/strata.hpp"

namespace shrew {
namespace {

/// Pairs of reads with this MAPQ count towards the insert size.
constexpr uint8_t kLeastMapqOfSample = 17;
/// A mate is looked for beside up to so many of a read's best hits, sure or not.
constexpr uint32_t kMostRescuers = 8;

/// Until sizes have been estimated. SOLiD's mate pairs lie on one strand, and its paired ends face inward.
PairModel any_color_pairs() {
  constexpr int64_t kLongest = 5000;
  PairModel model(PairModel::kLeastImproper);
  for (const Orientation orientation : {Orientation::kRR, Orientation::kFF, Orientation::kFR})
    model.add({orientation, 1, kLongest, 0, 0}, 1.0 / 3);
  return model;
}

class AlnPlacer {
 public:
  AlnPlacer(const BatchJob& job, const AlnOptions& options, Desk& desk, Results<AlnPlacement>& results)
      : job_(job),
        options_(options),
        desk_(desk),
        engine_(job.engine),
        reads_(job.reads),
        chance_(job.index.shape()),
        results_(results),
        strata_(job, options, results),
        hits_(std::make_unique<ByRead<AlnHit>>(engine_, reads_)) {}

  void run() {
    strata_.run(*hits_);
    if (job_.paired) {
      learn_models();
      rescue();
    }
    review(false, [&](ThreadId thread, ReadId first, std::span<const AlnEvidence> reads) {
      if (job_.is_wanted(first)) place(thread, first, reads);
    });
  }

 private:
  /// Calls `visit(thread, first, reads)` for each read or pair.
  template <class Visit>
  void review(bool keeps_hits, Visit visit) {
    job_.stopwatch.start(Stage::kPair);
    auto kept = std::make_unique<ByRead<AlnHit>>(engine_, reads_);
    std::vector<std::array<AlnEvidence, 2>> by_thread(engine_.threads());
    hits_->for_each_read([&](ThreadId thread, ReadId first, ByRead<AlnHit>::Block& own) {
      if (first % job_.mates() != 0) return;
      const std::span<AlnEvidence> reads = std::span(by_thread[thread]).first(job_.mates_of(first));
      for (uint32_t mate = 0; mate < reads.size(); ++mate) {
        gather(first + mate, own, reads[mate]);
        for (size_t i = 0; keeps_hits && i < reads[mate].hits.size(); ++i)
          kept->add(thread, reads[mate].hits[i]);
      }
      visit(thread, first, reads);
    });
    hits_ = std::move(kept);
  }

  void gather(ReadId read, ByRead<AlnHit>::Block& own, AlnEvidence& evidence) const {
    evidence.length = reads_.length(read);
    evidence.hash = reads_.hash(read);
    evidence.most_differences =
        job_.is_mappable(read) ? options_.widest_stratum(evidence.length).most_differences : 0;
    evidence.counts = strata_.counts(read);
    std::vector<AlnHit>& hits = evidence.hits;
    hits.clear();
    for (std::span<const AlnHit> some; !(some = own.next(read)).empty();) {
      for (const AlnHit& hit : some) {
        // Rescue finds again what the search has found, or the same place from other starts.
        const bool repeats = !hits.empty() && (hit.rescued || hits.back().rescued) &&
                             hits.back().strand == hit.strand &&
                             hit.diagonal - hits.back().diagonal <= hit.gap_bases + hits.back().gap_bases;
        if (!repeats) {
          hits.push_back(hit);
        } else if (hits.back().rescued && (!hit.rescued || hit.penalty < hits.back().penalty)) {
          hits.back() = hit;
        }
      }
    }
    // Without rescue, a hit beside the mate stays only if it is as good as the read's own best.
    if (const AlnHit* const best = options_.rescues ? nullptr : evidence.best())
      std::erase_if(hits,
                    [most = best->penalty](const AlnHit& hit) { return hit.rescued && hit.penalty > most; });
  }

  void learn_models() {
    if (options_.insert_model) {
      models_.models = {PairModel(*options_.insert_model, true)};
      return;
    }
    Observations observations(reads_);
    review(true, [&](ThreadId, ReadId first, std::span<const AlnEvidence> reads) {
      if (job_.pair_notes[first / 2].sampled && reads[0].mapq_alone() >= kLeastMapqOfSample &&
          reads[1].mapq_alone() >= kLeastMapqOfSample)
        observations.add(
            first, SurePair::of({*reads[0].best(), reads[0].length}, {*reads[1].best(), reads[1].length}));
    });
    models_ = desk_.models_for(observations);
    models_.models[0] = job_.index.shape().space == Space::kColors
                            ? any_color_pairs()
                            : PairModel(InsertModel{.longest = options_.longest_until_estimated});
  }

  [[nodiscard]] AlnChoice choose(ReadId first, std::span<const AlnEvidence> reads) const {
    return choose_hits(reads, job_.paired ? &models_.of(first) : nullptr, chance_,
                       options_.gaps.mismatch_penalty);
  }

  /// Whether the mate of `reads[mate]` is to be looked for beside it.
  [[nodiscard]] bool looks_beside(std::span<const AlnEvidence> reads, int mate, bool proper) const {
    const AlnEvidence& other = reads[1 - mate];
    // Even without rescue, a read is looked for among those of its own best hits that were not located.
    if (!options_.rescues && (other.is_complete() || other.counts.best <= 1)) return false;
    if (reads[mate].counts.best <= kMostRescuers) return !proper || !other.is_complete();
    return !other.is_complete() && mate == leader_of(reads[0], reads[1]);
  }

  /// Those of its best hits that have the least lots.
  [[nodiscard]] static std::vector<const AlnHit*> rescuers_of(const AlnEvidence& read) {
    const AlnHit* const best = read.best();
    std::vector<const AlnHit*> hits;
    for (const AlnHit& hit : read.hits)
      if (hit.penalty == best->penalty) hits.push_back(&hit);
    std::ranges::sort(hits, {}, [](const AlnHit* hit) { return std::pair(hit->lot, hit); });
    hits.resize(std::min<size_t>(hits.size(), kMostRescuers));
    return hits;
  }

  void rescue() {
    Verifier verifier(engine_, job_.index, reads_);
    review(true, [&](ThreadId thread, ReadId first, std::span<const AlnEvidence> reads) {
      if (reads.size() < 2 || !job_.is_wanted(first)) return;
      const bool proper = choose(first, reads).proper;
      for (const int mate : {0, 1}) {
        const AlnEvidence& own = reads[mate];
        const ReadId other = first + 1 - mate;
        if (!job_.is_mappable(other) || !looks_beside(reads, mate, proper)) continue;
        for (const AlnHit* hit : rescuers_of(own)) {
          for (const InsertModel& model : models_.of(first).models()) {
            const auto [strand, from, to] =
                model.range_beside({*hit, own.length}, mate, reads_.length(other));
            verifier.add(thread, candidate_between(other, strand, hit->contig, from, to, 0));
          }
        }
      }
    });
    align_beside_mates(verifier);
  }

  void align_beside_mates(Verifier& verifier) {
    job_.stopwatch.start(Stage::kVerify);
    std::deque<Rescuer> rescuers;
    while (rescuers.size() < engine_.threads()) rescuers.emplace_back(options_, job_.index.shape().space);
    verifier.show_each(
        [](const Candidate&) { return kNarrowBand; },
        [&](ThreadId thread, const Candidate& candidate, Bases read, Bases text, const TextSpan& span) {
          for (const AlnHit& hit : rescuers[thread].find(candidate, read, text, span.begin))
            hits_->add(thread, hit);
        });
  }

  void place(ThreadId thread, ReadId first, std::span<const AlnEvidence> reads) {
    const AlnChoice choice = choose(first, reads);
    std::array<uint8_t, 2> alone{};
    for (uint32_t mate = 0; mate < reads.size(); ++mate)
      if (choice.hits[mate] == reads[mate].best()) alone[mate] = reads[mate].mapq_alone();
    // A read that owes its place to its mate is as sure as that makes it.
    for (uint32_t mate = 0; mate < reads.size(); ++mate)
      if (choice.hits[mate] != nullptr && reads[mate].counts.owes_to_rescue(*choice.hits[mate]))
        alone[mate] = std::min(alone[1 - mate], choice.mapqs[mate]);
    const bool is_discordant = !choice.proper && choice.hits[0] != nullptr && choice.hits[1] != nullptr;
    const uint32_t most_listed = is_discordant ? options_.most_listed_ever() : options_.most_listed;
    uint32_t order = 0;
    for (uint32_t mate = 0; mate < reads.size(); ++mate) {
      const AlnEvidence& read = reads[mate];
      const AlnHit* const chosen = choice.hits[mate];
      if (chosen == nullptr) continue;
      if (chosen->rescued) results_.verdict(first + mate).route = Route::kRescue;
      results_.add(thread, first, order++,
                   {.hit = *chosen,
                    .role = Role::kPrimary,
                    .mapq = choice.mapqs[mate],
                    .proper = choice.proper,
                    .paired = reads.size() == 2,
                    .mapq_alone = alone[mate],
                    .least_mapq_alone = std::ranges::min(alone),
                    .counts = read.counts});
      if (uint64_t{read.counts.best} + read.counts.next > most_listed + (chosen->rescued ? 0 : 1)) continue;
      std::vector<const AlnHit*> others;
      for (const AlnHit& hit : read.hits)
        if (&hit != chosen && !hit.rescued) others.push_back(&hit);
      std::ranges::sort(others, {}, [](const AlnHit* hit) { return std::pair(hit->penalty, hit); });
      for (const AlnHit* hit : others) results_.add(thread, first, order++, {*hit, Role::kAlternative});
    }
  }

  const BatchJob& job_;
  const AlnOptions& options_;
  Desk& desk_;
  Engine& engine_;
  const ReadSet& reads_;
  const Chance chance_;
  Results<AlnPlacement>& results_;
  Strata strata_;
  std::unique_ptr<ByRead<AlnHit>> hits_;
  BatchModels models_;
};

}  // namespace

void place_as_aln(const BatchJob& job, const AlnOptions& options, Desk& desk,
                  Results<AlnPlacement>& results) {
  AlnPlacer(job, options, desk, results).run();
}

SweepNeeds needs_to_place_as_aln() {
  const SweepNeeds hits = sets_by_read(1);
  return together({hits, in_turn({Strata::kNeeds, together({hits, Verifier::kNeeds})})});
}

}  // namespace shrew
