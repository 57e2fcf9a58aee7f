// Finds end-to-end alignments within e edits. A long read is cut into e + 1 segments or more, so each
// alignment matches one exactly. Invariant: a verdict claims only what rests on segments that were located in
// full, or on a pruning search that ran to its end.

#include "modes/all/start_finder.hpp"

#include <atomic>

#include "align/edit_distance.hpp"
#include "align/mismatches.hpp"
#include "align/verifier.hpp"
#include "search/match_choice.hpp"

namespace shrew {
namespace {

/// The steps that both searches are made of.
class StartFinder {
 protected:
  StartFinder(const BatchJob& job, const SearchOptions& options, Results<EditPlacement>& results)
      : job_(job),
        options_(options),
        engine_(job.engine),
        reads_(job.reads),
        lengths_(job.index.shape()),
        results_(results) {}

  [[nodiscard]] uint32_t limit_of(ReadId read) const { return options_.edit_limit(reads_.length(read)); }
  /// Shorter segments are nearly all frequent, so the read is left to a scheme that cuts it as it likes.
  [[nodiscard]] bool has_rare_segments(ReadId read, uint32_t edits) const {
    return reads_.length(read) / (edits + 1) >= lengths_.rare();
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

  [[nodiscard]] PruningSearch make_search(uint32_t most_edits) const {
    const uint32_t cap = options_.max_partials.value_or(0);
    const PruningOptions settings{.most_edits = most_edits,
                                  .text_switch = options_.text_switch,
                                  .highest_text_switch = cap > 0 ? cap : UINT64_MAX,
                                  .max_partials = cap,
                                  .report_dead_ends = false,
                                  .prunings = options_.prunings};
    return {engine_, job_.index, reads_, settings, job_.plan_bytes + job_.sweep_saving_bytes};
  }

  /// Cuts each read into `count_of(read)` segments, and locates the rare ones. Calls
  /// `on_read(thread, read, unfollowed)` for each read that is long enough to map.
  template <class CountOf, class OnRead>
  void locate_rare_segments(CountOf count_of, Locator& locator, OnRead on_read) {
    job_.stopwatch.start(Stage::kSegments);
    const auto layout_of = [&](ReadId read) {
      const uint32_t count = job_.is_mappable(read) ? count_of(read) : 0;
      return count > 0 ? lengths_.in_segments(reads_.length(read), count) : SeedLayout{};
    };
    // Samples are located in bulk, so a segment may be far more frequent than an interval of the pruning
    // search.
    const uint64_t per_seed =
        std::min<uint64_t>(8 * uint64_t{options_.text_switch}, SeedMatch::kMostCount - 1);
    ByRead<SeedMatch> matches(engine_, reads_);
    find_seeds(engine_, job_.index, reads_, layout_of, per_seed, matches);
    matches.for_each_read([&](ThreadId thread, ReadId read, ByRead<SeedMatch>::Block& own) {
      if (job_.is_mappable(read))
        on_read(
            thread, read,
            locate_rarest_segments(own.next(read), layout_of(read), {.per_seed = per_seed}, locator, thread));
    });
  }

  /// Runs `search`, and raises each verdict to what it proves of `edits_of(read)`. That is negative for a
  /// read that is left alone.
  template <class EditsOf>
  void locate_matches(PruningSearch& search, EditsOf edits_of, Locator& locator) {
    job_.stopwatch.start(Stage::kPruningSearch);
    ByRead<PartialMatch> matches(engine_, reads_);
    search.run(matches);
    job_.stopwatch.start(Stage::kLocate);
    matches.for_each_read([&](ThreadId thread, ReadId read, ByRead<PartialMatch>::Block& own) {
      const int edits = job_.is_mappable(read) ? static_cast<int>(edits_of(read)) : -1;
      if (edits < 0) return;
      PartialMatchChoice choice({.edits = static_cast<uint32_t>(edits)});
      for (std::span<const PartialMatch> some; !(some = own.next(read)).empty();)
        choice.locate(some, locator, thread);
      Verdict& verdict = results_.verdict(read);
      verdict.proven = static_cast<int8_t>(std::max<int>(verdict.proven, choice.proven()));
      verdict.cut_short = verdict.proven < edits;
    });
  }

  /// Reports the starts with up to `edits_of(read)` around all that `locator` has been given.
  template <class EditsOf, class Sink>
  void verify(Locator& locator, EditsOf edits_of, Sink sink) {
    job_.stopwatch.start(Stage::kLocate);
    ByRead<ReadLocus> loci(engine_, reads_);
    locator.run(loci);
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
        uint16_t mismatches = 0;
        for_each_mismatch(read.data(), &text[start], read.size(), [&](uint32_t) { ++mismatches; });
        sink(thread, EditHit{span.begin + start, candidate.read, candidate.contig,
                             static_cast<Strand>(candidate.strand), own, mismatches});
      }
    });
  }

  const BatchJob& job_;
  const SearchOptions& options_;
  Engine& engine_;
  const ReadSet& reads_;
  const SeedLengths lengths_;
  Results<EditPlacement>& results_;
};

/// Hands the segments that are too frequent to the pruning search at once.
class AllStartsFinder final : StartFinder {
 public:
  AllStartsFinder(const BatchJob& job, const AllOptions& options, Results<EditPlacement>& results)
      : StartFinder(job, options.search, results), scheme_(options.scheme) {}

  std::unique_ptr<ByRead<EditHit>> run() {
    Locator locator(engine_, job_.index);
    search(locator);
    auto starts = std::make_unique<ByRead<EditHit>>(engine_, reads_);
    verify(
        locator, [&](ReadId read) { return limit_of(read); },
        [&](ThreadId thread, const EditHit& hit) { starts->add(thread, hit); });
    job_.stopwatch.start(Stage::kPair);
    return starts;
  }

 private:
  [[nodiscard]] uint32_t segments_of(ReadId read) const {
    const bool has_seeds = scheme_ ? scheme_ != SchemeKind::kUneven : has_rare_segments(read, limit_of(read));
    return has_seeds ? limit_of(read) + 1 : 0;
  }

  void search(Locator& locator) {
    PruningSearch search = make_search(options_.edits.value_or(kMaxEdits));
    const auto ask_for_rest = [&](ThreadId thread, ReadId read, UnfollowedSeeds unfollowed) {
      SearchRequest request{read, static_cast<uint8_t>(limit_of(read)), SchemeKind::kUneven};
      if (const uint32_t segments = segments_of(read); segments > 0) {
        const auto [forward, reverse] = unfollowed;
        if ((forward | reverse) == 0) return;
        const auto all = static_cast<SegmentMask>(low_bits(segments));
        request.scheme = scheme_.value_or(SchemeKind::kEven);
        request.followed = {all & ~forward, all & ~reverse};
      }
      request.is_tandem = holds_tandem_array(read);
      search.add(thread, request);
      results_.verdict(read).route = Route::kPruningSearch;
    };
    locate_rare_segments([&](ReadId read) { return segments_of(read); }, locator, ask_for_rest);
    locate_matches(
        search, [&](ReadId read) { return limit_of(read); }, locator);
  }

  const std::optional<SchemeKind> scheme_;
};

/// Verifies after each step, so that the next knows how far it has to go: the rare segments, a shallow
/// pruning search, and a deep one.
class BestStartsFinder final : StartFinder {
 public:
  BestStartsFinder(const BatchJob& job, const SearchOptions& options, Results<EditPlacement>& results,
                   const StartSink& sink)
      : StartFinder(job, options, results), sink_(sink), fewest_(reads_.blocks() * kBlockReads) {
    for (std::atomic<uint8_t>& edits : fewest_) edits.store(UINT8_MAX, std::memory_order_relaxed);
  }

  void run() {
    follow_segments();
    for (const uint32_t most_edits : {kShallowEdits, kMaxEdits}) search(most_edits);
  }

 private:
  /// Segments for so many edits beyond the limit cost little, and give a hit at the limit the highest MAPQ.
  static constexpr uint32_t kSpareEdits = 2;
  /// Most reads from repeats have a hit with fewer, and a deep search costs them many times as much.
  static constexpr uint32_t kShallowEdits = 2;

  [[nodiscard]] uint32_t segments_of(ReadId read) const {
    const uint32_t limit = limit_of(read);
    const uint32_t usual = has_rare_segments(read, 0) ? lengths_.default_segments(reads_.length(read)) : 0;
    return std::clamp(usual, has_rare_segments(read, limit) ? limit + 1 : 0, limit + 1 + kSpareEdits);
  }
  /// No step goes beyond this many edits.
  [[nodiscard]] uint32_t reach_of(ReadId read) const {
    return std::max(limit_of(read) + 1, segments_of(read)) - 1;
  }

  /// The edits of the read's next search, or -1 for none.
  [[nodiscard]] int edits_to_search(ReadId read, uint32_t most_edits) const {
    const uint32_t fewest = fewest_[read].load(std::memory_order_relaxed);
    const uint32_t wanted = fewest > limit_of(read) ? limit_of(read) : std::min(fewest + 1, reach_of(read));
    const auto edits = static_cast<int>(std::min(wanted, most_edits));
    const Verdict verdict = results_.verdict(read);
    return edits > verdict.proven && !verdict.cut_short ? edits : -1;
  }

  void follow_segments() {
    Locator locator(engine_, job_.index);
    locate_rare_segments(
        [&](ReadId read) { return segments_of(read); }, locator,
        [&](ThreadId, ReadId read, UnfollowedSeeds unfollowed) {
          const int most = std::max(std::popcount(unfollowed[0]), std::popcount(unfollowed[1]));
          results_.verdict(read).proven = static_cast<int8_t>(static_cast<int>(segments_of(read)) - most - 1);
        });
    verify_and_note(locator);
  }

  void search(uint32_t most_edits) {
    Locator locator(engine_, job_.index);
    {
      PruningSearch search = make_search(std::min(most_edits, options_.edits.value_or(kMaxEdits) + 1));
      const auto edits_of = [&](ReadId read) { return edits_to_search(read, most_edits); };
      for (size_t block = 0; block < reads_.blocks(); ++block) {
        for (ReadId read = reads_.block(block).begin; read < reads_.block(block).end; ++read) {
          const int edits = job_.is_mappable(read) ? edits_of(read) : -1;
          if (edits < 0) continue;
          search.add(job_.thread_for(read),
                     {.read = read,
                      .edits = static_cast<uint8_t>(edits),
                      .scheme = has_rare_segments(read, edits) ? SchemeKind::kEven : SchemeKind::kUneven,
                      .is_tandem = holds_tandem_array(read)});
          results_.verdict(read).route = Route::kPruningSearch;
        }
      }
      locate_matches(search, edits_of, locator);
    }
    verify_and_note(locator);
  }

  void verify_and_note(Locator& locator) {
    verify(
        locator, [&](ReadId read) { return reach_of(read); },
        [&](ThreadId thread, const EditHit& hit) {
          std::atomic<uint8_t>& fewest = fewest_[hit.read];
          for (uint8_t seen = fewest.load();
               hit.edits < seen && !fewest.compare_exchange_weak(seen, hit.edits);) {
          }
          sink_(thread, hit);
        });
  }

  const StartSink& sink_;
  std::vector<std::atomic<uint8_t>> fewest_;  ///< The edits of each read's best start so far.
};

}  // namespace

std::unique_ptr<ByRead<EditHit>> find_starts(const BatchJob& job, const AllOptions& options,
                                             Results<EditPlacement>& results) {
  return AllStartsFinder(job, options, results).run();
}

SweepNeeds needs_to_find_starts(bool with_alts) {
  const SweepNeeds seeding = together({PruningSearch::kWaitingNeeds, needs_to_find_seeds(with_alts)});
  const SweepNeeds searching = together({sets_by_read(1), in_turn({seeding, PruningSearch::kNeeds})});
  return together({Locator::kNeeds, in_turn({searching, together({sets_by_read(2), Verifier::kNeeds})})});
}

void find_best_starts(const BatchJob& job, const SearchOptions& options, Results<EditPlacement>& results,
                      const StartSink& sink) {
  BestStartsFinder(job, options, results, sink).run();
}

SweepNeeds needs_to_find_best_starts(bool with_alts) {
  const SweepNeeds matches_or_loci = sets_by_read(1);
  return together({Locator::kNeeds, matches_or_loci,
                   in_turn({needs_to_find_seeds(with_alts), PruningSearch::kNeeds, Verifier::kNeeds})});
}

}  // namespace shrew
