#include "map/second_round.hpp"

namespace shrew {
namespace {

/// Beyond this, the pruning search in a repeat runs into its limit on branches before it finds much.
constexpr int kUsualSearchEdits = 3;
/// The proof should reach this many mismatches beyond the best hit.
constexpr int kWantedMargin = 2;
/// A clipped end of this many bases may belong elsewhere.
constexpr int kLeastOtherPart = 30;
/// The filter lowers a MAPQ to what it has proven, but hands the read on rather than go below this.
constexpr uint8_t kLeastLoweredMapq = 40;

/// A read that shows no sign of a repeat vouches for its mate, unless the pair fits badly.
bool pair_is_sure(std::span<const FirstRound> reads, const Pairing& pairing, const Scoring& scoring) {
  if (!pairing.proper()) return false;
  if (pairing.proven_margin(0) + pairing.proven_margin(1) >= kWantedMargin * scoring.mismatch_loss())
    return true;
  const auto stands_alone = [&](int mate) {
    const int far_behind = pairing.primary(mate)->score - 2 * kWantedMargin * scoring.mismatch_loss();
    return reads[mate].repeats == Repeats::kNone && pairing.next_best_score(mate) < far_behind;
  };
  const bool fits =
      4 * (pairing.loss(0) + pairing.loss(1)) < scoring.perfect(reads[0].length + reads[1].length);
  return fits && (stands_alone(0) || stands_alone(1));
}

bool read_is_sure(const Pairing& pairing, int mate, const Scoring& scoring) {
  // One more place that is as good changes nothing for a single read that has two already.
  const bool tied = !pairing.proper() && pairing.next_best_score(mate) >= pairing.primary(mate)->score;
  return pairing.proven_margin(mate) >= (tied ? 0 : kWantedMargin * scoring.mismatch_loss());
}

/// The pruning search only helps where the first round has left segments or loci out.
int8_t search_edits(const FirstRound& read, int wanted) {
  const int segments = static_cast<int>(read.segments);
  wanted = std::min(wanted, segments - 1);
  const bool left_much_out = read.repeats != Repeats::kNone || read.proven < segments - 2;
  return static_cast<int8_t>(left_much_out && wanted > read.proven ? wanted : -1);
}

/// The edits of the best hit, as far as its score tells.
int edits_of(const Pairing& pairing, int mate, const Scoring& scoring) {
  return pairing.loss(mate) / scoring.mismatch_loss();
}

SecondRound plan_to_map(const FirstRound& read, const Pairing& pairing, int mate, bool sure_pair,
                        const MapOptions& options) {
  const Hit* const best = pairing.primary(mate);
  if (best != nullptr && (sure_pair || read_is_sure(pairing, mate, options.scoring)))
    return {-1, std::max<int>(best->begin, read.length - best->end) >= kLeastOtherPart};
  const int wanted =
      best != nullptr ? edits_of(pairing, mate, options.scoring) + 1 : static_cast<int>(kMaxSegments);
  const int8_t edits = search_edits(read, std::min<int>(wanted, options.edits.value_or(kUsualSearchEdits)));
  // Short seeds are more frequent still than segments.
  return {edits, wanted > std::max<int>(edits, read.proven) && read.repeats != Repeats::kAll};
}

SecondRound plan_to_filter(const FirstRound& read, const Pairing& pairing, int mate,
                           const MapOptions& options) {
  if (is_settled(pairing, mate)) return {};
  const int limit = static_cast<int>(edit_limit(options, read.length));
  const bool has_hit = pairing.primary(mate) != nullptr && edits_of(pairing, mate, options.scoring) <= limit;
  if (has_hit) return {search_edits(read, edits_of(pairing, mate, options.scoring) + 1), false};
  return {read.proven < limit ? search_edits(read, std::min(limit + 1, kUsualSearchEdits)) : int8_t{-1},
          false};
}

}  // namespace

std::array<SecondRound, 2> plan_second_round(std::span<const FirstRound> reads, const Pairing& pairing,
                                             const MapOptions& options) {
  const bool sure_pair = pair_is_sure(reads, pairing, options.scoring);
  std::array<SecondRound, 2> plans{};
  for (int mate = 0; mate < static_cast<int>(reads.size()); ++mate)
    if (reads[mate].segments > 0)
      plans[mate] = options.filter ? plan_to_filter(reads[mate], pairing, mate, options)
                                   : plan_to_map(reads[mate], pairing, mate, sure_pair, options);
  return plans;
}

bool is_settled(const Pairing& pairing, int mate) {
  if (pairing.primary(mate) == nullptr || pairing.proven_margin(mate) <= 0) return false;
  return pairing.proven_mapq(mate) >= kLeastLoweredMapq || pairing.proven_mapq(mate) >= pairing.mapq(mate);
}

}  // namespace shrew
