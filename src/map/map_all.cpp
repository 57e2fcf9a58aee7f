// Finds all end-to-end alignments within e edits. A long read is cut into e + 1 segments, so each alignment
// matches one exactly. Invariant: every segment is either located in full or handed to the pruning search.

#include "align/verifier.hpp"
#include "map/batch_job.hpp"
#include "map/representatives.hpp"
#include "search/match_choice.hpp"

namespace shrew {
namespace {

class AllHitsMapper {
 public:
  AllHitsMapper(const BatchJob& job, Results& results)
      : job_(job), engine_(job.engine), reads_(job.reads), lengths_(job.index.shape()), results_(results) {}

  void run() {
    ByRead<Hit> starts(engine_, reads_);
    {
      ByRead<ReadLocus> loci(engine_, reads_);
      find_loci(loci);
      verify(loci, starts);
    }
    job_.stopwatch.start(Stage::kPair);
    const PairModel model(job_.options.insert_model.value_or(InsertModel{}), true);
    starts.for_each_read([&](ThreadId thread, ReadId read, ByRead<Hit>::Block& own) {
      if (read % job_.mates() == 0) place(thread, read, own, model);
    });
  }

 private:
  [[nodiscard]] uint32_t edits_of(ReadId read) const { return edit_limit(job_.options, reads_.length(read)); }
  /// Shorter segments are nearly all frequent, so the read is left to a scheme that cuts it as it likes.
  [[nodiscard]] bool has_seeds(ReadId read) const {
    if (job_.options.scheme) return job_.options.scheme != SchemeKind::kUneven;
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

  void find_loci(ByRead<ReadLocus>& loci) {
    const MapOptions& options = job_.options;
    Locator locator(engine_, job_.index);
    const uint32_t cap = options.max_partials.value_or(0);
    const PruningOptions settings{.most_edits = options.edits.value_or(kMaxEdits),
                                  .text_switch = options.text_switch,
                                  .highest_text_switch = cap > 0 ? cap : low_bits(62),
                                  .max_partials = cap,
                                  .report_dead_ends = false,
                                  .prunings = options.prunings};
    PruningSearch search(engine_, job_.index, reads_, settings, job_.plan_bytes);
    locate_rare_segments(locator, search);

    job_.stopwatch.start(Stage::kPruningSearch);
    ByRead<PartialMatch> matches(engine_, reads_);
    search.run(matches);
    job_.stopwatch.start(Stage::kLocate);
    matches.for_each_read([&](ThreadId thread, ReadId read, ByRead<PartialMatch>::Block& own) {
      if (!job_.is_mappable(read)) return;
      PartialMatchChoice choice(edits_of(read), low_bits(62), 0, 0);
      for (std::span<const PartialMatch> some; !(some = own.next(read)).empty();)
        choice.locate(some, locator, thread);
      results_.verdict(read).proven = static_cast<int8_t>(choice.proven());
    });
    locator.run(loci);
  }

  void locate_rare_segments(Locator& locator, PruningSearch& search) {
    job_.stopwatch.start(Stage::kSegments);
    // Samples are located in bulk, so a segment may be far more frequent than an interval of the pruning
    // search.
    const uint64_t per_seed =
        std::min<uint64_t>(8 * uint64_t{job_.options.text_switch}, SeedMatch::kMostCount - 1);
    ByRead<SeedMatch> matches(engine_, reads_);
    find_seeds(
        engine_, job_.index, reads_, [&](ReadId read) { return segments_of(read); }, per_seed, matches);
    matches.for_each_read([&](ThreadId thread, ReadId read, ByRead<SeedMatch>::Block& own) {
      if (!job_.is_mappable(read)) return;
      SearchRequest request{read, static_cast<uint8_t>(edits_of(read)), SchemeKind::kUneven};
      if (has_seeds(read)) {
        const SeedLayout layout = segments_of(read);
        const auto [forward, reverse] =
            locate_rarest_segments(own.next(read), layout, {per_seed, low_bits(62)}, locator, thread);
        if ((forward | reverse) == 0) return;
        const auto all = static_cast<SegmentMask>(low_bits(layout.count));
        request.scheme = job_.options.scheme.value_or(SchemeKind::kEven);
        request.followed = {all & ~forward, all & ~reverse};
      }
      request.is_tandem = holds_tandem_array(read);
      search.add(thread, request);
      results_.verdict(read).route = Route::kPruningSearch;
    });
  }

  void verify(ByRead<ReadLocus>& loci, ByRead<Hit>& starts) {
    job_.stopwatch.start(Stage::kVerify);
    Verifier verifier(engine_, job_.index, reads_);
    verifier.add_all(loci);
    verifier.find_starts([&](ReadId read) { return edits_of(read); }, starts);
  }

  void place(ThreadId thread, ReadId first, ByRead<Hit>::Block& starts, const PairModel& model) {
    // The primaries take the first places, since the other records refer to them.
    uint32_t order = 2;
    std::array<std::optional<Placement>, 2> primaries;
    for (uint32_t mate = 0; mate < job_.mates(); ++mate) {
      const ReadId read = first + mate;
      Representatives representatives(reads_.hash(read), [&](const Hit& hit) {
        results_.add(thread, first, order++, {hit, Placement::Role::kSecondary, 0, false, 0});
      });
      for (std::span<const Hit> some; !(some = starts.next(read)).empty();)
        for (const Hit& hit : some) representatives.add(hit);
      primaries[mate] = representatives.finish(reads_.length(read), results_.verdict(read).proven);
    }
    auto& [one, other] = primaries;
    if (one && other && job_.options.pairs_up)
      one->proper = other->proper =
          model.is_proper(one->hit, reads_.length(first), other->hit, reads_.length(first + 1));
    for (uint32_t mate = 0; mate < 2; ++mate)
      if (const std::optional<Placement>& primary = primaries[mate])
        results_.add(thread, first, mate, *primary);
  }

  const BatchJob& job_;
  Engine& engine_;
  const ReadSet& reads_;
  const SeedLengths lengths_;
  Results& results_;
};

}  // namespace

void map_all(const BatchJob& job, Results& results) { AllHitsMapper(job, results).run(); }

}  // namespace shrew
