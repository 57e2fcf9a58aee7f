// Rare segments take a step for each base of a read, and adaptive seeds dozens, so they ride along with the
// other searches. Invariant: a Proof is strengthened only by searches whose rows were all located.

#include "seed/second_round.hpp"

#include "search/adaptive_seeds.hpp"
#include "search/fair_draw.hpp"
#include "search/rare_segments.hpp"

namespace shrew {
namespace {

class SecondSearch {
 public:
  SecondSearch(const BatchJob& job, const SecondRoundOptions& options, std::span<const SecondRound> plans,
               std::span<SeedReport> reports)
      : job_(job),
        engine_(job.engine),
        reads_(job.reads),
        options_(options),
        lengths_(job.index.shape()),
        plans_(plans),
        reports_(reports),
        locator_(job.engine, job.index) {}

  Loci run() {
    std::vector<std::array<uint8_t, 2>> found(plans_.size());
    {
      RareSegments rare(engine_, job_.index, reads_, locator_,
                        [&](ReadId read, Strand strand, uint8_t count) { found[read][strand] = count; });
      add_rare_segments(rare);
      AdaptiveSeeds adaptive(engine_, job_.index, reads_, locator_);
      find_short_seeds(adaptive);
      run_pruning_search();
      rare.finish();
      job_.stopwatch.start(Stage::kShortSeeds);
      adaptive.finish();
    }
    for (ReadId read = 0; read < plans_.size(); ++read) {
      const int followed = std::ranges::min(found[read]);
      SeedReport& report = reports_[read];
      report.proof.strengthen(Proof::of_segments(followed, followed));
      // The first round may not have looked at the part that is frequent.
      if (followed < plans_[read].rare_segments) report.repeats.patchy = true;
    }
    job_.stopwatch.start(Stage::kLocate);
    Loci loci = std::make_unique<ByRead<ReadLocus>>(engine_, reads_);
    locator_.run(*loci);
    return loci;
  }

 private:
  [[nodiscard]] SeedLayout short_seeds_of(ReadId read) const {
    if (!plans_[read].short_seeds) return {};
    // Scattered Ns leave few stretches of the usual length.
    constexpr uint32_t kSeedBetweenNs = 15;
    const uint32_t length = reads_.length(read);
    const bool has_many_ns = 25 * reads_.count_ambiguous(read, 0, length) > length;
    SeedLayout layout = lengths_.overlapping(
        length, std::min(options_.shortest_match, has_many_ns ? kSeedBetweenNs : kBwaSeed));
    layout.skipped = plans_[read].explained(length);
    return layout;
  }

  void add_rare_segments(RareSegments& search) {
    for (ReadId read = 0; read < plans_.size(); ++read) {
      const SecondRound& plan = plans_[read];
      const uint8_t wanted = plan.rare_segments;
      if (wanted == 0) continue;
      const uint64_t rows = std::min(kRareSegmentLimits.per_seed, kRareSegmentLimits.per_read / wanted);
      search.add(job_.thread_for(read), read, wanted,
                 options_.effort.units * rows / (plan.beyond_proof ? kEffortDivisorBeyondProof : 1) +
                     std::min<uint64_t>(reports_[read].repeats.alt_copies(), kMostAltLoci / wanted));
    }
  }

  [[nodiscard]] bool draws(ReadId read) const {
    const SecondRound& plan = plans_[read];
    const SeedReport& report = reports_[read];
    if (report.has_drawn || plan.explains_part()) return false;
    return plan.short_seeds || (plan.searches_repeats() && report.repeats.overall() != Repeats::kNone);
  }
  /// A read that has no short seeds to draw from gets segments for that.
  [[nodiscard]] SeedLayout seeds_of(ReadId read) const {
    if (plans_[read].short_seeds || !draws(read)) return short_seeds_of(read);
    return lengths_.in_segments(reads_.length(read), reports_[read].segments);
  }

  void find_short_seeds(AdaptiveSeeds& adaptive) {
    job_.stopwatch.start(Stage::kShortSeeds);
    ByRead<SeedMatch> matches(engine_, reads_);
    // No samples are noted on the way: the ends of seeds so short would bring in three times their loci by
    // chance.
    constexpr uint32_t kNoSamples = 0;
    find_seeds(
        engine_, job_.index, reads_, [&](ReadId read) { return seeds_of(read); }, kNoSamples, matches);
    matches.for_each_read([&](ThreadId thread, ReadId read, ByRead<SeedMatch>::Block& own) {
      const SeedLayout layout = seeds_of(read);
      const std::span<const SeedMatch> found = own.next(read);
      reports_[read].seeds = layout.count;
      if (draws(read))
        draw_from_frequent(found, layout, kLeastDrawnFrom * options_.effort.units, kDrawnLoci,
                           reads_.hash(read), locator_, thread);
      if (plans_[read].short_seeds)
        locate_rarest_seeds(found, layout, kShortSeedLimits, locator_, adaptive, kAdaptiveRows, thread);
    });
  }

  void run_pruning_search() {
    job_.stopwatch.start(Stage::kPruningSearch);
    PruningOptions settings{.most_edits = 0,
                            .text_switch = options_.text_switch,
                            .highest_text_switch = 0,
                            .max_partials = options_.max_partials,
                            .report_dead_ends = true,
                            .prunings = options_.prunings};
    // Its scan is as deep as the read is long, which costs sweeps, and with so few edits it saves no time.
    settings.prunings.lower_bound = false;
    for (const SecondRound& plan : plans_)
      settings.most_edits = std::max<int>(settings.most_edits, plan.search_edits);
    PruningSearch search(engine_, job_.index, reads_, settings, job_.plan_bytes);
    for (ReadId read = 0; read < plans_.size(); ++read)
      if (const int8_t edits = plans_[read].search_edits; edits >= 0)
        search.add(job_.thread_for(read), {read, static_cast<uint8_t>(edits), SchemeKind::kSegmented});
    ByRead<PartialMatch> matches(engine_, reads_);
    search.run(matches);

    matches.for_each_read([&](ThreadId thread, ReadId read, ByRead<PartialMatch>::Block& own) {
      if (plans_[read].search_edits < 0) return;
      const uint32_t alt_rows = std::min(2 * reports_[read].repeats.alt_copies(), kRareAltLoci / 2);
      PartialMatchChoice choice({.edits = static_cast<uint32_t>(plans_[read].search_edits),
                                 .most_rows = options_.most_partial_rows + alt_rows,
                                 .hash = reads_.hash(read)});
      for (std::span<const PartialMatch> some; !(some = own.next(read)).empty();)
        choice.locate(some, locator_, thread);
      reports_[read].proof.strengthen(Proof::of_edits(choice.proven()));
    });
  }

  const BatchJob& job_;
  Engine& engine_;
  const ReadSet& reads_;
  const SecondRoundOptions& options_;
  const SeedLengths lengths_;
  const std::span<const SecondRound> plans_;
  const std::span<SeedReport> reports_;
  Locator locator_;
};

}  // namespace

Loci find_second_loci(const BatchJob& job, const SecondRoundOptions& options,
                      std::span<const SecondRound> plans, std::span<SeedReport> reports) {
  return SecondSearch(job, options, plans, reports).run();
}

SweepNeeds needs_of_second_round(bool with_alts) {
  return together({Locator::kNeeds, RareSegments::kNeeds, AdaptiveSeeds::kNeeds, sets_by_read(1),
                   in_turn({needs_to_find_seeds(with_alts), PruningSearch::kNeeds})});
}

}  // namespace shrew
