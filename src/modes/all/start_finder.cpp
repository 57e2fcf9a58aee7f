// Finds all end-to-end alignments within e edits. A long read is cut into e + 1 segments, so each alignment
// matches one exactly. Invariant: every segment is either located in full or handed to the pruning search.

#include "modes/all/start_finder.hpp"

#include "align/edit_distance.hpp"
#include "align/verifier.hpp"
#include "search/match_choice.hpp"

namespace shrew {
namespace {

class StartFinder {
 public:
  StartFinder(const BatchJob& job, const AllOptions& options, Results<EditPlacement>& results)
      : job_(job),
        options_(options),
        engine_(job.engine),
        reads_(job.reads),
        lengths_(job.index.shape()),
        results_(results) {}

  std::unique_ptr<ByRead<EditHit>> run() {
    Locator locator(engine_, job_.index);
    search(locator);
    ByRead<ReadLocus> loci(engine_, reads_);
    locator.run(loci);
    auto starts = std::make_unique<ByRead<EditHit>>(engine_, reads_);
    verify(loci, *starts);
    job_.stopwatch.start(Stage::kPair);
    return starts;
  }

 private:
  [[nodiscard]] uint32_t edits_of(ReadId read) const {
    return options_.search.edit_limit(reads_.length(read));
  }
  /// Shorter segments are nearly all frequent, so the read is left to a scheme that cuts it as it likes.
  [[nodiscard]] bool has_seeds(ReadId read) const {
    if (options_.scheme) return options_.scheme != SchemeKind::kUneven;
    return reads_.length(read) / (edits_of(read) + 1) >= lengths_.rare();
  }
  [[nodiscard]] SeedLayout segments_of(ReadId read) const {
    return job_.is_mappable(read) && has_seeds(read)
               ? lengths_.in_segments(reads_.length(read), edits_of(read) + 1)
               : SeedLayout{};
  }

  /// Whether a long stretch of the read repeats a unit of up to three bases, with few flaws.
  [[nodiscard]] bool holds_tandem_array(ReadId read) const {
    const int least_score = std::min(60, static_cast<int>(reads_.length(read)) * 2 / 3);
    constexpr int kFlawPenalty = 2;
    const auto base = [&](uint32_t at) { return reads_.base(read, kForwardStrand, at); };
    for (const uint32_t period : {2, 3}) {
      int score = 0;
      for (uint32_t at = period; at < reads_.length(read); ++at) {
        score = std::max(0, score + (base(at) == base(at - period) ? 1 : -kFlawPenalty));
        if (score == least_score) return true;
      }
    }
    return false;
  }

  void search(Locator& locator) {
    const SearchOptions& options = options_.search;
    const uint32_t cap = options.max_partials.value_or(0);
    const PruningOptions settings{.most_edits = options.edits.value_or(kMaxEdits),
                                  .text_switch = options.text_switch,
                                  .highest_text_switch = cap > 0 ? cap : UINT64_MAX,
                                  .max_partials = cap,
                                  .report_dead_ends = false,
                                  .prunings = options.prunings};
    PruningSearch search(engine_, job_.index, reads_, settings, job_.plan_bytes + job_.sweep_saving_bytes);
    locate_rare_segments(locator, search);

    job_.stopwatch.start(Stage::kPruningSearch);
    ByRead<PartialMatch> matches(engine_, reads_);
    search.run(matches);
    job_.stopwatch.start(Stage::kLocate);
    matches.for_each_read([&](ThreadId thread, ReadId read, ByRead<PartialMatch>::Block& own) {
      if (!job_.is_mappable(read)) return;
      PartialMatchChoice choice({.edits = edits_of(read)});
      for (std::span<const PartialMatch> some; !(some = own.next(read)).empty();)
        choice.locate(some, locator, thread);
      results_.verdict(read).proven = static_cast<int8_t>(choice.proven());
      results_.verdict(read).cut_short = choice.proven() < static_cast<int>(edits_of(read));
    });
  }

  void locate_rare_segments(Locator& locator, PruningSearch& search) {
    job_.stopwatch.start(Stage::kSegments);
    // Samples are located in bulk, so a segment may be far more frequent than an interval of the pruning
    // search.
    const uint64_t per_seed =
        std::min<uint64_t>(8 * uint64_t{options_.search.text_switch}, SeedMatch::kMostCount - 1);
    ByRead<SeedMatch> matches(engine_, reads_);
    find_seeds(
        engine_, job_.index, reads_, [&](ReadId read) { return segments_of(read); }, per_seed, matches);
    matches.for_each_read([&](ThreadId thread, ReadId read, ByRead<SeedMatch>::Block& own) {
      if (!job_.is_mappable(read)) return;
      SearchRequest request{read, static_cast<uint8_t>(edits_of(read)), SchemeKind::kUneven};
      if (has_seeds(read)) {
        const SeedLayout layout = segments_of(read);
        const auto [forward, reverse] =
            locate_rarest_segments(own.next(read), layout, {.per_seed = per_seed}, locator, thread);
        if ((forward | reverse) == 0) return;
        const auto all = static_cast<SegmentMask>(low_bits(layout.count));
        request.scheme = options_.scheme.value_or(SchemeKind::kEven);
        request.followed = {all & ~forward, all & ~reverse};
      }
      request.is_tandem = holds_tandem_array(read);
      search.add(thread, request);
      results_.verdict(read).route = Route::kPruningSearch;
    });
  }

  void verify(ByRead<ReadLocus>& loci, ByRead<EditHit>& starts) {
    job_.stopwatch.start(Stage::kVerify);
    Verifier verifier(engine_, job_.index, reads_);
    verifier.add_all(loci);
    const auto band_of = [&](const Candidate& candidate) {
      return static_cast<int>(edits_of(candidate.read));
    };
    verifier.show_each(band_of, [&](ThreadId thread, const Candidate& candidate, Bases read, Bases text,
                                    const TextSpan& span) {
      const int band = band_of(candidate);
      const EditsByStart by_start = edits_by_start(read, text, band);
      for (int start = 0; start <= 2 * band; ++start) {
        const uint8_t own = by_start[start];
        if (own > band || (start > 0 && by_start[start - 1] < own) ||
            (start < 2 * band && by_start[start + 1] < own))
          continue;
        starts.add(thread, {span.begin + start, candidate.read, candidate.contig,
                            static_cast<Strand>(candidate.strand), own});
      }
    });
  }

  const BatchJob& job_;
  const AllOptions& options_;
  Engine& engine_;
  const ReadSet& reads_;
  const SeedLengths lengths_;
  Results<EditPlacement>& results_;
};

}  // namespace

std::unique_ptr<ByRead<EditHit>> find_starts(const BatchJob& job, const AllOptions& options,
                                             Results<EditPlacement>& results) {
  return StartFinder(job, options, results).run();
}

SweepNeeds needs_to_find_starts(bool with_alts) {
  const SweepNeeds seeding = together({PruningSearch::kWaitingNeeds, needs_to_find_seeds(with_alts)});
  const SweepNeeds searching = together({sets_by_read(1), in_turn({seeding, PruningSearch::kNeeds})});
  return together({Locator::kNeeds, in_turn({searching, together({sets_by_read(2), Verifier::kNeeds})})});
}

}  // namespace shrew
