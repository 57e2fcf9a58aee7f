// Best-first search by iterative deepening: each round finds all alignments of a read up to some penalty, and
// the next goes further only if that could matter. Invariant: when a read is done, every alignment within the
// limits has been counted unless it costs over a mismatch more than the best, or has two differences more.

#include "modes/aln/strata.hpp"

#include "modes/aln/remembering_aligner.hpp"
#include "modes/aln/row_draw.hpp"

namespace shrew {
namespace {

/// So many of a read's hits are worth locating, for a fair choice among ties and for finding pairs.
constexpr uint32_t kKeptOfSingle = 32;
constexpr uint32_t kKeptOfMate = 256;
/// See PruningOptions.
constexpr uint32_t kTextSwitch = 8;
/// A string that has more rows than this is never handed over before it is whole, so its rows can be counted
/// without being located.
constexpr uint64_t kHighestTextSwitch = 32;
/// The seed of the loci that stand for unlocated rows too.
constexpr uint8_t kDrawnRow = 1;

}  // namespace

Strata::Strata(const BatchJob& job, const AlnOptions& options, Results<AlnPlacement>& results)
    : job_(job),
      options_(options),
      rules_(options.gaps_in(job.index.shape().space)),
      seed_(options.seed_in(job.index.shape().space)),
      most_kept_(std::max(options.most_listed_ever() + 1, kKeptOfMate)),
      results_(results),
      states_(job.reads.id_limit()),
      is_open_(states_.size()) {
  for (ReadId read = 0; read < states_.size(); ++read) {
    if (!job.is_mappable(read)) continue;
    is_open_[read] = 1;
    states_[read].stratum = options.widest_stratum(job.reads.length(read));
    if (!options.all_strata) states_[read].stratum.most_penalty = rules_.mismatch_penalty;
  }
}

uint32_t Strata::edits_of(ReadId read) const {
  return std::min(
      {StratumReach(rules_, states_[read].stratum).edits, job_.reads.length(read) - 1, kMaxEdits});
}

/// In a tandem repeat, such a read could have its gap anywhere, and each choice would be followed to its end.
bool Strata::is_long(ReadId read) const {
  constexpr uint32_t kLeastBases = 200;
  constexpr uint32_t kLeastEdits = 8;
  const StratumReach reach(rules_, states_[read].stratum);
  return reach.edits >= kLeastEdits || (reach.edits_with_gaps > 0 && job_.reads.length(read) >= kLeastBases);
}

void Strata::run(ByRead<AlnHit>& kept) {
  while (std::ranges::count(is_open_, 1) > 0) {
    ByRead<Unlocated> unlocated(job_.engine, job_.reads);
    const std::unique_ptr<ByRead<ReadLocus>> loci = find_loci(unlocated);
    ByRead<AlnHit> hits(job_.engine, job_.reads);
    verify(*loci, hits);

    job_.stopwatch.start(Stage::kPair);
    ChunkQueues::make_room_for_stage(job_.engine.pool());
    job_.engine.workers().for_each(job_.reads.blocks(), [&](ThreadId thread, size_t block) {
      ByRead<AlnHit>::Block own(hits, block);
      ByRead<Unlocated>::Block counted(unlocated, block);
      for (ReadId read = job_.reads.block(block).begin; read < job_.reads.block(block).end; ++read) {
        if (is_open_[read] == 0) continue;
        HitTally tally(job_.reads.hash(read), most_kept_);
        for (const Unlocated& rows : counted.next(read))
          tally.add_unlocated({rules_.penalty(rows.mismatches, 0, 0), rows.mismatches}, rows.count,
                              rows.drawn);
        for (std::span<const AlnHit> some; !(some = own.next(read)).empty();)
          for (const AlnHit& hit : some) tally.add(hit);
        judge(thread, read, tally, kept);
      }
    });
  }
}

void Strata::judge(ThreadId thread, ReadId read, HitTally& tally, ByRead<AlnHit>& kept) {
  const std::span<const AlnHit> best = tally.finish();
  if (deepen(read, best.empty() ? nullptr : &tally.places_by_rank().begin()->first)) return;

  is_open_[read] = 0;
  State& state = states_[read];
  results_.verdict(read).proven = static_cast<int8_t>(state.stratum.most_differences);
  results_.verdict(read).route = Route::kPruningSearch;
  const auto counts = [&](uint32_t penalty, uint32_t differences) {
    return penalty <= state.stratum.most_penalty && differences <= state.stratum.most_differences;
  };
  for (const auto& [rank, count] : tally.places_by_rank()) {
    if (best.empty() || !counts(rank.first, rank.second)) continue;
    uint32_t& total = rank.first == best[0].penalty ? state.counts.best : state.counts.next;
    total = std::min<uint64_t>(total + count, INT32_MAX);
  }
  const bool needs_all = job_.mates_of(read - read % job_.mates()) == 2 ||
                         state.counts.best + state.counts.next <= options_.most_listed + 1;
  for (const AlnHit& hit : needs_all ? best : best.first(std::min<size_t>(1, best.size())))
    if (counts(hit.penalty, hit.differences)) kept.add(thread, hit);
}

bool Strata::deepen(ReadId read, const HitTally::Rank* best) {
  Stratum& stratum = states_[read].stratum;
  const uint32_t searched = stratum.most_penalty;
  const uint32_t mismatch = rules_.mismatch_penalty;
  if (options_.all_strata) return false;
  if (best != nullptr) {
    const auto [penalty, differences] = *best;
    stratum.most_penalty = penalty + mismatch;
    stratum.most_differences = std::min<uint32_t>(stratum.most_differences, differences + 1);
  } else {
    // The best costs more than has been searched, and the stratum beyond it a mismatch more again.
    const uint32_t deeper = searched + 2 * mismatch;
    stratum.most_penalty = deeper < mismatch * stratum.most_differences ? deeper : UINT16_MAX;
  }
  return stratum.most_penalty > searched;
}

void Strata::search(bool long_reads, ByRead<PartialMatch>& matches) {
  job_.stopwatch.start(Stage::kPruningSearch);
  PruningOptions settings{.most_edits = kMaxEdits,
                          .text_switch = kTextSwitch,
                          .highest_text_switch = long_reads ? UINT64_MAX : kHighestTextSwitch,
                          .max_partials = 0,
                          .report_dead_ends = false,
                          .prunings = {},
                          .gap_rules = rules_};
  // These two move gaps, which could take them beyond the limits.
  settings.prunings.branch_where_interval_shrinks = settings.prunings.no_wasteful_error_pairs = false;
  // Its scan takes two steps for each base, and saves about as many.
  settings.prunings.lower_bound = false;
  PruningSearch search(job_.engine, job_.index, job_.reads, settings,
                       job_.plan_bytes + job_.sweep_saving_bytes);
  for (ReadId read = 0; read < states_.size(); ++read)
    if (is_open_[read] != 0 && is_long(read) == long_reads)
      search.add(job_.thread_for(read),
                 {read, static_cast<uint8_t>(edits_of(read)),
                  long_reads ? SchemeKind::kSegmented : options_.scheme, states_[read].stratum});
  search.run(matches);
}

std::unique_ptr<ByRead<ReadLocus>> Strata::find_loci(ByRead<Unlocated>& unlocated) {
  ByRead<PartialMatch> matches(job_.engine, job_.reads);
  for (const bool long_reads : {false, true}) search(long_reads, matches);

  job_.stopwatch.start(Stage::kLocate);
  Locator locator(job_.engine, job_.index);
  matches.for_each_read([&](ThreadId thread, ReadId read, ByRead<PartialMatch>::Block& own) {
    choose_rows(thread, read, own, locator, unlocated);
  });
  auto loci = std::make_unique<ByRead<ReadLocus>>(job_.engine, job_.reads);
  locator.run(*loci);
  return loci;
}

/// Whole matches come by rising mismatches. Once enough rows have been taken, the rest are only counted.
void Strata::choose_rows(ThreadId thread, ReadId read, ByRead<PartialMatch>::Block& matches, Locator& locator,
                         ByRead<Unlocated>& counted) const {
  const uint32_t step = job_.index.forward().sampling_step();
  uint64_t rows_left = std::max(options_.most_listed_ever() + 1,
                                job_.mates_of(read - read % job_.mates()) == 2 ? kKeptOfMate : kKeptOfSingle);
  // With gaps or from a segment, one match can lead to the places of another, which would then count twice.
  const auto may_count = [&](const PartialMatch& match) {
    return match.kind == PartialMatch::Kind::kWhole && match.rows.count > kHighestTextSwitch &&
           (match.edits <= seed_.most_differences || seed_.limited_bases(job_.reads.length(read)) == 0) &&
           StratumReach(rules_, states_[read].stratum).edits_with_gaps == 0 && !is_long(read);
  };
  RowDraw draw(job_.reads.hash(read));
  uint32_t mismatches = 0;
  const auto finish_draw = [&] {
    const uint64_t drawn = draw.locate(rows_left, kDrawnRow, locator, thread);
    if (drawn < draw.rows()) counted.add(thread, {draw.rows() - drawn, drawn, read, mismatches});
    rows_left -= drawn;
    draw = RowDraw(job_.reads.hash(read));
  };
  for (std::span<const PartialMatch> some; !(some = matches.next(read)).empty();) {
    for (const PartialMatch& match : some) {
      if (!may_count(match)) {
        locator.add_rows(thread, match.rows, step, {read, match.strand, 0, match.offset});
        continue;
      }
      if (match.edits != mismatches) finish_draw();
      mismatches = match.edits;
      draw.add(match);
    }
  }
  finish_draw();
}

void Strata::verify(ByRead<ReadLocus>& loci, ByRead<AlnHit>& hits) {
  job_.stopwatch.start(Stage::kVerify);
  Verifier verifier(job_.engine, job_.index, job_.reads);
  loci.for_each_read([&](ThreadId thread, ReadId read, ByRead<ReadLocus>::Block& own) {
    std::optional<Candidate> last;
    for (std::span<const Locus> some; !(some = own.next(read)).empty();) {
      for (const Locus& locus : some) {
        // `band_of` below decides the band, so the candidate's own field is free to carry kDrawnRow.
        const Candidate candidate = candidate_at(read, locus, job_.index.reference(), locus.seed());
        if (std::exchange(last, candidate) != candidate) verifier.add(thread, candidate);
      }
    }
  });
  std::vector<RememberingAligner> aligners(job_.engine.threads(), {rules_, seed_});
  // The band of edits_by_start() is also its limit.
  const auto band_of = [&](const Candidate& candidate) {
    return static_cast<int>(
        std::min(StratumReach(rules_, states_[candidate.read].stratum).edits_with_gaps, kMaxEdits));
  };
  verifier.show_each(band_of, [&](ThreadId thread, const Candidate& candidate, Bases read, Bases text,
                                  const TextSpan& span) {
    const auto band = static_cast<int>(candidate.diagonal - span.begin);
    const EditsByStart edits = band > 0 ? edits_by_start(read, text, band) : EditsByStart{};
    for (int start = 0; start <= 2 * band; ++start) {
      if (start != band && edits[start] > band) continue;
      const std::optional<LimitedAligner::Result> result = aligners[thread].align(
          candidate, read, text.subspan(start), states_[candidate.read].stratum, edits[start], band);
      if (!result) continue;
      AlnHit hit = AlnHit::of(*result, candidate, span.begin + start);
      hit.is_drawn = candidate.band == kDrawnRow;
      hits.add(thread, hit);
    }
  });
}

}  // namespace shrew
