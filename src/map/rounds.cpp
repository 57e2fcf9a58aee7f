// Seeds, chains and aligns. Invariant: a read's Proof counts only on segments whose occurrences were all
// located, and on bands that are as wide as it needs. See proof.hpp.

#include "map/rounds.hpp"

#include "search/alt_copies.hpp"
#include "search/match_choice.hpp"

namespace shrew {
namespace {

// The effort that one read may take. Each locus costs a look at the SA and a place in a sort, and each
// candidate an alignment.

/// For each unit of --text-switch. Samples are located in bulk, so a segment may be far more frequent than an
/// interval of the pruning search.
constexpr LocateLimits kSegmentLimits = {32, 48};
constexpr CandidatePicker::Rules kSegmentRules = {
    .vote_margin = 3, .most_picked = 64, .most_tied = UINT32_MAX, .proves = true};
/// Likewise, for each of the rare segments of the second round, and for all those of one strand.
constexpr LocateLimits kRareSegmentLimits = {48, 384};
constexpr uint64_t kEffortDivisorBeyondProof = 8;
constexpr uint32_t kDefaultMaxPartials = 200;
constexpr uint64_t kMostPartialRows = 128;
constexpr LocateLimits kShortSeedLimits = {100, 300};
constexpr CandidatePicker::Rules kShortSeedRules = {
    .vote_margin = 8, .most_picked = 64, .most_tied = 128, .proves = false};
/// Shared by the short seeds of a read that are too frequent as they are.
constexpr uint32_t kAdaptiveRows = 300;
/// Chains on ALT contigs are picked among themselves, and enough of them to fill XA.
constexpr CandidatePicker::Rules kAltRules = {
    .vote_margin = 3, .most_picked = 256, .most_tied = 1024, .proves = false};
/// What the rare segments of one strand may have there.
constexpr uint32_t kRareAltLoci = 2048;

/// With this cap, the loci of a read are few enough to be sorted at once.
uint64_t effort_of(const MapOptions& options) { return std::min<uint64_t>(options.text_switch, 16); }

/// A segment's bases in the read as sequenced.
std::pair<uint32_t, uint32_t> bases_of_segment(uint32_t length, uint32_t segments, Strand strand,
                                               uint32_t segment) {
  const uint32_t begin = segment_begin(length, segments, segment);
  const uint32_t end = segment_begin(length, segments, segment + 1);
  return strand == kForwardStrand ? std::pair(begin, end) : std::pair(length - end, length - begin);
}

/// Returns how many of the sorted `loci` lie on no ALT contig. Both parts stay sorted.
size_t put_alts_last(std::span<Locus> loci, const Reference& reference) {
  if (reference.alt_contigs() == 0) return loci.size();
  const auto is_elsewhere = [&](const Locus& locus) { return !reference.is_on_alt(locus.position()); };
  return std::stable_partition(loci.begin(), loci.end(), is_elsewhere) - loci.begin();
}

void widen(std::span<Candidate> candidates, int band) {
  for (Candidate& candidate : candidates)
    if (kBands[candidate.band] >= kNarrowBand)
      candidate.band = std::max<uint32_t>(candidate.band, band_number(band));
}

}  // namespace

SeedLayout Rounds::segments_of(ReadId read) const {
  const uint32_t length = reads_.length(read);
  return job_.is_mappable(read) ? lengths_.in_segments(length, lengths_.default_segments(length))
                                : SeedLayout{};
}

SeedLayout Rounds::short_seeds_of(ReadId read) const {
  const SecondRound& plan = states_[read].second_round;
  if (!plan.short_seeds) return {};
  // Scattered Ns leave few stretches of the usual length.
  constexpr uint32_t kSeedBetweenNs = 15;
  const uint32_t length = reads_.length(read);
  const bool has_many_ns = 25 * reads_.count_ambiguous(read, 0, length) > length;
  SeedLayout layout = lengths_.overlapping(
      length, std::min(job_.options.shortest_seed(), has_many_ns ? kSeedBetweenNs : kBwaSeed));
  layout.skipped = plan.explained(layout.read_length);
  return layout;
}

/// What holds once all loci of the followed segments have been aligned.
Proof Rounds::proof_of(ReadId read, uint32_t segments, UnfollowedSeeds unfollowed) const {
  std::array<int, 2> followed{};
  std::array<int, 2> without_n{};
  for (const Strand strand : kStrands) {
    without_n[strand] = followed[strand] = static_cast<int>(segments) - std::popcount(unfollowed[strand]);
    for (uint32_t segment = 0; reads_.has_ambiguous(read) && segment < segments; ++segment) {
      const auto [begin, end] = bases_of_segment(reads_.length(read), segments, strand, segment);
      if ((unfollowed[strand] >> segment & 1) == 0 && reads_.count_ambiguous(read, begin, end) > 0)
        --without_n[strand];
    }
  }
  return Proof::of_segments(std::ranges::min(followed), std::ranges::min(without_n));
}

Verifier::Rules Rounds::verifier_rules() const {
  const MapOptions& options = job_.options;
  return {options.scoring,
          static_cast<int>(std::min({kBwaSeed, options.shortest_seed(), lengths_.least_segment_seed()})),
          options.least_score.value_or(options.scoring.perfect(kLeastMatches)),
          {}};
}

template <class Pick>
void Rounds::verify(ByRead<ReadLocus>& loci, const Verifier::Sink& sink,
                    SeedLayout (Rounds::*layout_of)(ReadId) const, Pick pick) {
  job_.stopwatch.start(Stage::kVerify);
  Verifier verifier(engine_, job_.index, reads_);
  std::vector<CandidatePicker> pickers(engine_.threads(), CandidatePicker(job_.index.reference()));
  loci.for_each_read([&](ThreadId thread, ReadId read, ByRead<ReadLocus>::Block& own) {
    const std::span<Locus> all = own.next(read);
    if (all.empty()) return;
    CandidatePicker& picker = pickers[thread];
    const uint32_t seeds = (this->*layout_of)(read).count;
    const size_t before_alts = put_alts_last(all, job_.index.reference());
    for (const Candidate& candidate : pick(read, all.first(before_alts), seeds, picker))
      verifier.add(thread, candidate);
    for (const Candidate& candidate :
         picker.pick(read, all.subspan(before_alts), seeds, 2 * kNarrowBand, kAltRules))
      verifier.add(thread, candidate);
  });
  Verifier::Rules rules = verifier_rules();
  rules.useless_loss = [&](ReadId read) { return states_[read].second_round.useless_loss; };
  verifier.score(rules, sink);
}

void Rounds::first(const Verifier::Sink& sink) {
  ByRead<ReadLocus> loci(engine_, reads_);
  locate_segments(loci);
  verify(loci, sink, &Rounds::segments_of,
         [&](ReadId read, std::span<const Locus> own, uint32_t seeds, CandidatePicker& picker) {
           ReadState& state = states_[read];
           const std::span<Candidate> picked =
               picker.pick(read, own, seeds, job_.bound.band_for(state.proof), kSegmentRules);
           state.repeats.patchy |= picker.was_crowded();
           state.proof.leave_out(picker.most_votes_left_out());
           widen(picked, job_.bound.band_for(state.proof));
           return picked;
         });
}

void Rounds::locate_segments(ByRead<ReadLocus>& loci) {
  job_.stopwatch.start(Stage::kSegments);
  const uint64_t effort = effort_of(job_.options);
  const LocateLimits limits{kSegmentLimits.per_seed * effort, kSegmentLimits.per_read * effort};
  ByRead<SeedMatch> matches(engine_, reads_);
  find_seeds(
      engine_, job_.index, reads_, [&](ReadId read) { return segments_of(read); }, limits.per_seed, matches);

  job_.stopwatch.start(Stage::kLocate);
  Locator locator(engine_, job_.index);
  matches.for_each_read([&](ThreadId thread, ReadId read, ByRead<SeedMatch>::Block& own) {
    const SeedLayout layout = segments_of(read);
    const std::span<const SeedMatch> found = own.next(read);
    const UnfollowedSeeds unfollowed = locate_rarest_segments(found, layout, limits, locator, thread);
    if (job_.index.reference().alt_contigs() > 0)
      states_[read].repeats.set_alt_copies(mean_alt_copies(found, layout.count));
    const Proof proof = states_[read].proof = proof_of(read, layout.count, unfollowed);
    states_[read].repeats.patchy = 2 * proof.broken <= proof.edits;  // Ns spoil most of its segments.
    for (const Strand strand : kStrands) {
      for (SegmentMask left = unfollowed[strand]; left != 0; left &= left - 1) {
        const auto [begin, end] =
            bases_of_segment(layout.read_length, layout.count, strand, std::countr_zero(left));
        states_[read].repeats.mark(begin, end, layout.read_length);
      }
    }
  });
  locator.run(loci);
}

void Rounds::second(const Verifier::Sink& sink) {
  ByRead<ReadLocus> loci(engine_, reads_);
  search_again(loci);
  verify(loci, sink, &Rounds::short_seeds_of,
         [&](ReadId read, std::span<const Locus> own, uint32_t seeds, CandidatePicker& picker) {
           const std::span<Candidate> picked =
               picker.pick(read, own, seeds, 2 * kNarrowBand, kShortSeedRules);
           if (states_[read].second_round.rare_segments > 0)
             widen(picked, job_.bound.band_for(states_[read].proof));
           return picked;
         });
}

/// Rare segments take a step for each base of a read, and adaptive seeds dozens, so they ride along with the
/// other searches.
void Rounds::search_again(ByRead<ReadLocus>& loci) {
  Locator locator(engine_, job_.index);
  std::vector<std::array<uint8_t, 2>> found(states_.size());
  {
    RareSegments rare(engine_, job_.index, reads_, locator,
                      [&](ReadId read, Strand strand, uint8_t count) { found[read][strand] = count; });
    add_rare_segments(rare);
    AdaptiveSeeds adaptive(engine_, job_.index, reads_, locator);
    find_short_seeds(locator, adaptive);
    run_pruning_search(locator);
    rare.finish();
    job_.stopwatch.start(Stage::kShortSeeds);
    adaptive.finish();
  }
  for (ReadId read = 0; read < states_.size(); ++read) {
    const int followed = std::ranges::min(found[read]);
    states_[read].proof.strengthen(Proof::of_segments(followed, followed));
  }
  job_.stopwatch.start(Stage::kLocate);
  locator.run(loci);
}

void Rounds::run_pruning_search(Locator& locator) {
  job_.stopwatch.start(Stage::kPruningSearch);
  const MapOptions& options = job_.options;
  PruningOptions settings{.most_edits = 0,
                          .text_switch = static_cast<uint32_t>(effort_of(options)),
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
    search.add(read / kBlockReads % engine_.threads(), {read, edits, SchemeKind::kSegmented});
  }
  ByRead<PartialMatch> matches(engine_, reads_);
  search.run(matches);

  matches.for_each_read([&](ThreadId thread, ReadId read, ByRead<PartialMatch>::Block& own) {
    const int8_t edits = states_[read].second_round.search_edits;
    if (edits < 0) return;
    PartialMatchChoice choice(
        edits, kMostPartialRows + std::min(2 * states_[read].repeats.alt_copies(), kRareAltLoci / 2),
        reads_.hash(read), Locus::kNoSeed);
    for (std::span<const PartialMatch> some; !(some = own.next(read)).empty();)
      choice.locate(some, locator, thread);
    states_[read].proof.strengthen(Proof::of_edits(choice.proven()));
  });
}

void Rounds::add_rare_segments(RareSegments& search) {
  for (ReadId read = 0; read < states_.size(); ++read) {
    const SecondRound& plan = states_[read].second_round;
    const uint8_t wanted = plan.rare_segments;
    if (wanted == 0) continue;
    const uint64_t rows = std::min(kRareSegmentLimits.per_seed, kRareSegmentLimits.per_read / wanted);
    search.add(read / kBlockReads % engine_.threads(), read, wanted,
               effort_of(job_.options) * rows / (plan.beyond_proof ? kEffortDivisorBeyondProof : 1) +
                   std::min(states_[read].repeats.alt_copies(), kRareAltLoci / wanted));
  }
}

void Rounds::find_short_seeds(Locator& locator, AdaptiveSeeds& adaptive) {
  job_.stopwatch.start(Stage::kShortSeeds);
  ByRead<SeedMatch> matches(engine_, reads_);
  // No samples are noted on the way: the ends of seeds so short would bring in three times their loci by
  // chance.
  find_seeds(
      engine_, job_.index, reads_, [&](ReadId read) { return short_seeds_of(read); }, 0, matches);
  matches.for_each_read([&](ThreadId thread, ReadId read, ByRead<SeedMatch>::Block& own) {
    locate_rarest_seeds(own.next(read), short_seeds_of(read), kShortSeedLimits, locator, adaptive,
                        kAdaptiveRows, thread);
  });
}

}  // namespace shrew
