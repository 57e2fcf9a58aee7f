// Best-first search by iterative deepening: each round finds all alignments of a read up to some penalty, and
// the next goes further only if that could matter. Invariant: when a read is done, every alignment within the
// limits has been counted unless it costs over a mismatch more than the best, or has two differences more.

#include "modes/aln/strata.hpp"

#include <map>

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

/// Whether a hit is only another way to align the read where a better one lies.
bool is_hidden_by(const AlnHit& hit, const AlnHit& other) {
  return (hit.diagonal == other.diagonal || hit.first_diagonal() == other.first_diagonal()) &&
         std::tuple(other.penalty, other.gap_bases, &other) < std::tuple(hit.penalty, hit.gap_bases, &hit);
}

}  // namespace

/// Counts the hits of one read, and holds the best of them.
class Strata::Tally {
 public:
  Tally(uint32_t hash, uint32_t most_kept) : hash_(hash), most_kept_(most_kept) {}

  /// Takes them in sorted order.
  void add(const AlnHit& hit) {
    constexpr size_t kMostInStretch = 256;
    if (!near_.empty() &&
        (hit.strand != near_.back().strand || hit.contig != near_.back().contig ||
         near_.size() == kMostInStretch || hit.diagonal - near_.back().diagonal > 2 * kMostEditBand))
      thin_out();
    near_.push_back(hit);
  }

  void add_unlocated(uint32_t penalty, uint32_t differences, uint64_t count) {
    by_rank_[{penalty, differences}] += count;
  }

  /// The best first.
  [[nodiscard]] std::span<const AlnHit> finish() {
    thin_out();
    keep_best();
    return kept_;
  }

  /// Calls `visit(penalty, differences, count)`.
  template <class Visit>
  void for_each_rank(Visit visit) const {
    for (const auto& [rank, count] : by_rank_) visit(rank.first, rank.second, count);
  }

 private:
  using Rank = std::pair<uint32_t, uint32_t>;
  [[nodiscard]] static Rank rank_of(const AlnHit& hit) { return {hit.penalty, hit.differences}; }

  void thin_out() {
    for (const AlnHit& hit : near_) {
      if (std::ranges::any_of(near_, [&](const AlnHit& other) { return is_hidden_by(hit, other); })) continue;
      ++by_rank_[rank_of(hit)];
      kept_.push_back(hit);
    }
    near_.clear();
    if (kept_.size() > 2 * most_kept_) keep_best();
  }

  void keep_best() {
    std::ranges::sort(kept_, {},
                      [&](const AlnHit& hit) { return std::pair(rank_of(hit), lot_of(hit, hash_)); });
    kept_.resize(std::min<size_t>(kept_.size(), most_kept_));
  }

  const uint32_t hash_;
  const uint32_t most_kept_;
  std::vector<AlnHit> near_;
  std::vector<AlnHit> kept_;
  std::map<Rank, uint64_t> by_rank_;
};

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
        Tally tally(job_.reads.hash(read), most_kept_);
        for (std::span<const AlnHit> some; !(some = own.next(read)).empty();)
          for (const AlnHit& hit : some) tally.add(hit);
        for (const Unlocated& rows : counted.next(read))
          tally.add_unlocated(rules_.penalty(rows.mismatches, 0, 0), rows.mismatches, rows.count);
        judge(thread, read, tally, kept);
      }
    });
  }
}

void Strata::judge(ThreadId thread, ReadId read, Tally& tally, ByRead<AlnHit>& kept) {
  const std::span<const AlnHit> best = tally.finish();
  if (deepen(read, best.empty() ? nullptr : best.data())) return;

  is_open_[read] = 0;
  State& state = states_[read];
  results_.verdict(read).proven = static_cast<int8_t>(state.stratum.most_differences);
  results_.verdict(read).route = Route::kPruningSearch;
  const auto counts = [&](uint32_t penalty, uint32_t differences) {
    return penalty <= state.stratum.most_penalty && differences <= state.stratum.most_differences;
  };
  tally.for_each_rank([&](uint32_t penalty, uint32_t differences, uint64_t count) {
    if (best.empty() || !counts(penalty, differences)) return;
    uint32_t& total = penalty == best[0].penalty ? state.counts.best : state.counts.next;
    total = std::min<uint64_t>(total + count, INT32_MAX);
  });
  const bool needs_all = job_.mates_of(read - read % job_.mates()) == 2 ||
                         state.counts.best + state.counts.next <= options_.most_listed + 1;
  for (const AlnHit& hit : needs_all ? best : best.first(std::min<size_t>(1, best.size())))
    if (counts(hit.penalty, hit.differences)) kept.add(thread, hit);
}

bool Strata::deepen(ReadId read, const AlnHit* best) {
  Stratum& stratum = states_[read].stratum;
  const uint32_t searched = stratum.most_penalty;
  const uint32_t mismatch = rules_.mismatch_penalty;
  if (options_.all_strata) return false;
  if (best != nullptr) {
    stratum.most_penalty = best->penalty + mismatch;
    stratum.most_differences = std::min<uint32_t>(stratum.most_differences, best->differences + 1);
  } else {
    // The best costs more than has been searched, and the stratum beyond it a mismatch more again.
    const uint32_t deeper = searched + 2 * mismatch;
    stratum.most_penalty = deeper < mismatch * stratum.most_differences ? deeper : UINT16_MAX;
  }
  return stratum.most_penalty > searched;
}

void Strata::search(ByRead<PartialMatch>& matches) {
  job_.stopwatch.start(Stage::kPruningSearch);
  PruningOptions settings{.most_edits = kMaxEdits,
                          .text_switch = kTextSwitch,
                          .highest_text_switch = kHighestTextSwitch,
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
    if (is_open_[read] != 0)
      search.add(job_.thread_for(read),
                 {read, static_cast<uint8_t>(edits_of(read)), options_.scheme, states_[read].stratum});
  search.run(matches);
}

std::unique_ptr<ByRead<ReadLocus>> Strata::find_loci(ByRead<Unlocated>& unlocated) {
  ByRead<PartialMatch> matches(job_.engine, job_.reads);
  search(matches);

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
  std::array<uint64_t, kMaxEdits + 1> unlocated{};
  // In a tandem array, the many rows of a gapped string lead to the ungapped hits too, which would then count
  // twice. So those are located after all, at about the same cost.
  constexpr size_t kMostShortened = 256;
  std::vector<PartialMatch> shortened;
  bool locates_many = false;
  for (std::span<const PartialMatch> some; !(some = matches.next(read)).empty();) {
    for (const PartialMatch& match : some) {
      const LocusLabel label{read, match.strand, 0, match.offset};
      const bool obeys_seed =
          match.edits <= seed_.most_differences || job_.reads.length(read) <= seed_.length;
      if (match.kind != PartialMatch::Kind::kWhole || match.rows.count <= kHighestTextSwitch || !obeys_seed) {
        locator.add_rows(thread, match.rows, step, label);
        locates_many |= match.rows.count > kHighestTextSwitch && obeys_seed;
        continue;
      }
      const uint64_t taken = std::min(match.rows.count, rows_left);
      rows_left -= taken;
      unlocated[match.edits] += match.rows.count - taken;
      if (shortened.size() < kMostShortened) shortened.push_back(match);
      locator.add_some_rows(thread, match.rows, taken, job_.reads.hash(read), label);
    }
  }
  if (locates_many && shortened.size() < kMostShortened) {
    for (const PartialMatch& match : shortened)
      locator.add_rows(thread, match.rows, step, {read, match.strand, 0, match.offset});
    return;
  }
  for (uint32_t mismatches = 0; mismatches < unlocated.size(); ++mismatches)
    if (unlocated[mismatches] > 0) counted.add(thread, {unlocated[mismatches], read, mismatches});
}

void Strata::verify(ByRead<ReadLocus>& loci, ByRead<AlnHit>& hits) {
  job_.stopwatch.start(Stage::kVerify);
  Verifier verifier(job_.engine, job_.index, job_.reads);
  verifier.add_all(loci);
  struct alignas(64) Own {
    LimitedAligner aligner;
  };
  std::vector<Own> threads(job_.engine.threads(), {LimitedAligner(rules_, seed_)});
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
      const std::optional<LimitedAligner::Result> result =
          threads[thread].aligner.align(read, static_cast<Strand>(candidate.strand), text.subspan(start),
                                        states_[candidate.read].stratum, edits[start]);
      if (result) hits.add(thread, AlnHit::of(*result, candidate, span.begin + start));
    }
  });
}

}  // namespace shrew
