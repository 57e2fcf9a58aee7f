#include <memory>
#include <utility>

#include "align/verifier.hpp"
#include "map/batch_job.hpp"
#include "map/second_round.hpp"
#include "search/match_choice.hpp"

namespace shrew {
namespace {

// The effort that one read may take. Each locus costs a look at the SA and a place in a sort, and each
// candidate an alignment.

/// For each unit of --text-switch. Samples are located in bulk, so a segment may be far more frequent than an
/// interval of the pruning search.
constexpr LocateLimits kSegmentLimits = {32, 48};
constexpr CandidatePicker::Rules kSegmentRules = {.vote_margin = 3, .most_picked = 64};
constexpr LocateLimits kShortSeedLimits = {200, 500};
constexpr CandidatePicker::Rules kShortSeedRules = {.vote_margin = 8, .most_picked = 32};
constexpr uint32_t kDefaultMaxPartials = 200;
constexpr uint64_t kMostPartialRows = 128;

static_assert(InsertModel::kLongest + low_bits(16) < 4 * FileView::kMaxBytes,
              "a rescue reads its text at once");

/// What the stages remember of a read.
struct ReadState {
  uint8_t followed = 0;  ///< Segments whose occurrences have all been located, on the strand with fewer.
  Repeats repeats = Repeats::kNone;
  bool placed = false;
  SecondRound second_round;
};

/// One thread's view of the hits of one read or pair.
struct Template {
  explicit Template(const MapOptions& options) : pairing(options.scoring, options.least_score) {}

  std::array<std::vector<Hit>, 2> hits;
  std::array<Evidence, 2> evidence;
  Pairing pairing;
  std::vector<uint32_t> rescuers;
  std::vector<Placement> placements;
};

/// The first round locates each read's rare segments and scores their loci. That settles most reads. In the
/// second, the others get the pruning search if their segments are frequent, and short seeds if they are
/// broken. In both, a read is looked for beside its mate's hits wherever an unseen hit could matter.
class BestHitMapper {
 public:
  BestHitMapper(const BatchJob& job, Results& results)
      : job_(job),
        engine_(job.engine),
        reads_(job.reads),
        scoring_(job.options.scoring),
        lengths_(job.index.shape()),
        results_(results),
        states_(reads_.id_limit()),
        hits_(std::make_unique<ByRead<Hit>>(engine_, reads_)) {}

  void run() {
    first_round();
    if (job_.paired) model_ = job_.insert_model([&] { return leading_pairs(); });
    review_with_rescue(false);
    second_round();
    review_with_rescue(true);
  }

 private:
  [[nodiscard]] SeedLayout segments_of(ReadId read) const {
    const uint32_t length = reads_.length(read);
    return length < kShortestMappedRead ? SeedLayout{}
                                        : lengths_.in_segments(length, lengths_.default_segments(length));
  }
  [[nodiscard]] SeedLayout short_seeds_of(ReadId read) const {
    return states_[read].second_round.short_seeds ? lengths_.overlapping(reads_.length(read)) : SeedLayout{};
  }

  void first_round() {
    const uint64_t text_switch = std::min<uint64_t>(job_.options.text_switch, 32);
    const LocateLimits limits{kSegmentLimits.per_seed * text_switch, kSegmentLimits.per_read * text_switch};
    ByRead<Locus> loci(engine_, reads_);
    {
      job_.stopwatch.start(Stage::kSegments);
      ByRead<SeedMatch> matches(engine_, reads_);
      find_seeds(
          engine_, job_.index, reads_, [&](ReadId read) { return segments_of(read); }, limits.per_seed,
          matches);

      job_.stopwatch.start(Stage::kLocate);
      Locator locator(engine_, job_.index);
      matches.for_each_read([&](ThreadId thread, ReadId read, ByRead<SeedMatch>::Block& own) {
        const SeedLayout layout = segments_of(read);
        const UnfollowedSeeds unfollowed =
            locate_rarest_seeds(own.next(read), layout, limits, locator, thread);
        states_[read].followed =
            layout.count - std::max(std::popcount(unfollowed[0]), std::popcount(unfollowed[1]));
        if (states_[read].followed < layout.count)
          states_[read].repeats = states_[read].followed > 0 ? Repeats::kSome : Repeats::kAll;
      });
      locator.run(loci);
    }
    verify(
        loci, kSegmentRules, [&](ReadId read) { return segments_of(read).count; },
        [&](ReadId read, const CandidatePicker& picker) {
          if (picker.was_crowded()) states_[read].repeats = std::max(states_[read].repeats, Repeats::kSome);
          // An alignment has an exact segment, and so a vote, for each that its edits do not break.
          const int proven = states_[read].followed - 1 - static_cast<int>(picker.most_votes_left_out());
          results_.verdict(read).proven = static_cast<int8_t>(std::clamp(proven, -1, kNarrowBand));
        });
  }

  void second_round() {
    ByRead<Locus> loci(engine_, reads_);
    {
      Locator locator(engine_, job_.index);
      run_pruning_search(locator);
      find_short_seeds(locator);
      job_.stopwatch.start(Stage::kLocate);
      locator.run(loci);
    }
    verify(
        loci, kShortSeedRules, [&](ReadId read) { return short_seeds_of(read).count; },
        [](ReadId, const CandidatePicker&) {});
  }

  void run_pruning_search(Locator& locator) {
    job_.stopwatch.start(Stage::kPruningSearch);
    const MapOptions& options = job_.options;
    PruningOptions settings{.most_edits = 0,
                            .text_switch = options.text_switch,
                            .highest_text_switch = 0,
                            .max_partials = options.max_partials.value_or(kDefaultMaxPartials),
                            .report_dead_ends = true,
                            .prunings = options.prunings};
    // Its scan is as deep as the read is long, which costs sweeps, and with so few edits it saves no time.
    settings.prunings.lower_bound = false;
    for (const ReadState& state : states_)
      settings.most_edits = std::max<int>(settings.most_edits, state.second_round.search_edits);
    PruningSearch search(engine_, job_.index, reads_, settings, job_.plan_bytes);
    for (ReadId read = 0; read < states_.size(); ++read) {
      if (states_[read].second_round.search_edits < 0) continue;
      const auto edits = static_cast<uint8_t>(states_[read].second_round.search_edits);
      const auto all_segments = static_cast<SegmentMask>(low_bits(edits + 1));
      search.add(read / kBlockReads % engine_.threads(),
                 {read, edits, static_cast<uint8_t>(edits + 1), {all_segments, all_segments}, {}});
    }
    ByRead<PartialMatch> matches(engine_, reads_);
    search.run(matches);

    matches.for_each_read([&](ThreadId thread, ReadId read, ByRead<PartialMatch>::Block& own) {
      const int8_t edits = states_[read].second_round.search_edits;
      if (edits < 0) return;
      PartialMatchChoice choice(edits, kMostPartialRows, reads_.hash(read), CandidatePicker::kAlwaysPicked,
                                job_.index.forward().sampling_step());
      for (std::span<const PartialMatch> some; !(some = own.next(read)).empty();)
        choice.locate(some, locator, thread);
      int8_t& proven = results_.verdict(read).proven;
      proven = std::max<int8_t>(proven, std::min(choice.proven(), kNarrowBand));
    });
  }

  void find_short_seeds(Locator& locator) {
    job_.stopwatch.start(Stage::kShortSeeds);
    ByRead<SeedMatch> matches(engine_, reads_);
    find_seeds(
        engine_, job_.index, reads_, [&](ReadId read) { return short_seeds_of(read); },
        kShortSeedLimits.per_seed, matches);
    matches.for_each_read([&](ThreadId thread, ReadId read, ByRead<SeedMatch>::Block& own) {
      locate_rarest_seeds(own.next(read), short_seeds_of(read), kShortSeedLimits, locator, thread);
    });
  }

  template <class CountSeeds, class OnPicked>
  void verify(ByRead<Locus>& loci, const CandidatePicker::Rules& rules, CountSeeds count_seeds,
              OnPicked on_picked) {
    job_.stopwatch.start(Stage::kVerify);
    Verifier verifier(engine_, job_.index, reads_);
    std::vector<CandidatePicker> pickers(engine_.threads(), CandidatePicker(job_.index.reference()));
    loci.for_each_read([&](ThreadId thread, ReadId read, ByRead<Locus>::Block& own) {
      if (states_[read].placed) return;
      for (const Candidate& candidate : pickers[thread].pick(own.next(read), count_seeds(read), rules))
        verifier.add(thread, candidate);
      on_picked(read, pickers[thread]);
    });
    verifier.score(scoring_, *hits_);
  }

  /// Calls `visit(thread, first, view)` for each read or pair that is not placed yet, with its hits weighed.
  /// They are kept for the next review unless `visit` places it.
  template <class Visit>
  void review(Visit visit) {
    job_.stopwatch.start(Stage::kPair);
    auto kept = std::make_unique<ByRead<Hit>>(engine_, reads_);
    engine_.workers().for_each(reads_.blocks(), [&](ThreadId thread, size_t block) {
      ByRead<Hit>::Block own(*hits_, block);
      Template view(job_.options);
      for (ReadId first = reads_.block(block).begin; first < reads_.block(block).end; first += job_.mates()) {
        if (states_[first].placed) continue;
        for (uint32_t mate = 0; mate < job_.mates(); ++mate) {
          const ReadId read = first + mate;
          keep_distinct(own.next(read), reads_.length(read), view.hits[mate]);
          view.evidence[mate] = {view.hits[mate], reads_.length(read), reads_.hash(read), unseen_loss(read),
                                 states_[read].repeats};
        }
        view.pairing.weigh(std::span(view.evidence).first(job_.mates()), model_);
        visit(thread, first, view);
        for (uint32_t mate = 0; mate < job_.mates() && !states_[first].placed; ++mate)
          for (const Hit& hit : view.hits[mate]) kept->add(thread, hit);
      }
    });
    hits_ = std::move(kept);
  }

  [[nodiscard]] std::vector<SurePair> leading_pairs() {
    std::vector<std::vector<SurePair>> by_block(kLeadingBlocks);
    review([&](ThreadId, ReadId first, Template& view) {
      if (first / kBlockReads >= kLeadingBlocks) return;
      std::array<const Hit*, 2> sure{};
      for (int mate = 0; mate < 2; ++mate) {
        view.pairing.weigh({&view.evidence[mate], 1}, model_);
        if (view.pairing.primary(0) == nullptr || view.pairing.mapq(0) <= 20) return;
        sure[mate] = view.pairing.primary(0);
      }
      if (sure[0]->contig == sure[1]->contig)
        by_block[first / kBlockReads].push_back(
            {{*sure[0], reads_.length(first)}, {*sure[1], reads_.length(first + 1)}});
    });
    std::vector<SurePair> pairs;
    for (const std::vector<SurePair>& some : by_block) pairs.insert(pairs.end(), some.begin(), some.end());
    return pairs;
  }

  void review_with_rescue(bool last_round) {
    std::vector<uint8_t> decided(reads_.id_limit());
    const auto decide = [&](ThreadId thread, ReadId first, Template& view) {
      if (std::exchange(decided[first], 1) == 0 && (last_round || !plan_second_round(first, view)))
        place(thread, first, view);
    };
    if (job_.paired) {
      Verifier verifier(engine_, job_.index, reads_);
      review([&](ThreadId thread, ReadId first, Template& view) {
        if (!ask_for_rescue(thread, first, view, verifier)) decide(thread, first, view);
      });
      verifier.score(scoring_, *hits_);
    }
    review(decide);
  }

  bool ask_for_rescue(ThreadId thread, ReadId first, Template& view, Verifier& verifier) {
    bool asked = false;
    for (int mate = 0; mate < 2; ++mate) {
      const ReadId other = first + 1 - mate;
      if (reads_.length(other) < kShortestMappedRead) continue;
      view.rescuers.clear();
      view.pairing.add_rescuers(mate, view.rescuers);
      for (const uint32_t number : view.rescuers) {
        Hit& rescuer = view.hits[mate][number];
        rescuer.rescue_tried = asked = true;
        const auto [strand, from, to] =
            model_.range_beside({rescuer, reads_.length(first + mate)}, mate, reads_.length(other));
        verifier.add(thread,
                     {from, static_cast<uint64_t>(to - from + 1), strand, true, other, rescuer.contig});
      }
      if (view.pairing.primary(1 - mate) == nullptr && !view.rescuers.empty()) follow(other, Route::kRescue);
    }
    return asked;
  }

  /// Marks what the reads still need. False if nothing.
  bool plan_second_round(ReadId first, const Template& view) {
    std::array<FirstRound, 2> rounds{};
    for (uint32_t mate = 0; mate < job_.mates(); ++mate)
      rounds[mate] = {reads_.length(first + mate), segments_of(first + mate).count,
                      results_.verdict(first + mate).proven, states_[first + mate].repeats};
    const std::array<SecondRound, 2> plans =
        shrew::plan_second_round(std::span(rounds).first(job_.mates()), view.pairing, job_.options);
    bool planned = false;
    for (uint32_t mate = 0; mate < job_.mates(); ++mate) {
      states_[first + mate].second_round = plans[mate];
      if (plans[mate].search_edits >= 0) follow(first + mate, Route::kPruningSearch);
      if (plans[mate].short_seeds) follow(first + mate, Route::kShortSeeds);
      planned |= plans[mate].short_seeds || plans[mate].search_edits >= 0;
    }
    return planned;
  }

  void place(ThreadId thread, ReadId first, Template& view) {
    const bool filter = job_.options.filter;
    bool settled = true;
    view.placements.clear();
    for (int mate = 0; mate < static_cast<int>(job_.mates()); ++mate) {
      states_[first + mate].placed = true;
      settled = settled && (!filter || is_settled(view.pairing, mate));
      const size_t primary = view.placements.size();
      view.pairing.add_placements(mate, view.placements);
      if (filter && settled)
        view.placements[primary].mapq =
            std::min(view.placements[primary].mapq, view.pairing.proven_mapq(mate));
    }
    if (!settled) return;
    for (uint32_t order = 0; order < view.placements.size(); ++order)
      results_.add(thread, first, order, view.placements[order]);
  }

  void follow(ReadId read, Route route) {
    results_.verdict(read).route = std::max(results_.verdict(read).route, route);
  }
  [[nodiscard]] int unseen_loss(ReadId read) const {
    return (results_.verdict(read).proven + 1) * scoring_.broken_segment_loss();
  }

  const BatchJob& job_;
  Engine& engine_;
  const ReadSet& reads_;
  const Scoring& scoring_;
  const SeedLengths lengths_;
  Results& results_;
  InsertModel model_;
  std::vector<ReadState> states_;
  std::unique_ptr<ByRead<Hit>> hits_;
};

}  // namespace

void map_best(const BatchJob& job, Results& results) { BestHitMapper(job, results).run(); }

}  // namespace shrew
