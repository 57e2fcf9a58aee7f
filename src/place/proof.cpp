#include "place/proof.hpp"

#include "sam/limits.hpp"
#include "search/seed_layout.hpp"

namespace shrew {
namespace {

/// A run of Ns is cheap at its ends only, as a segment within it loses all its matches. No alignment reaches
/// both ends of a long run.
int most_broken_by_ns(std::span<const AmbiguousRun> runs, uint64_t span) {
  const auto cheap_breaks = [&](const AmbiguousRun& run) {
    const uint64_t length = run.end() - run.begin;
    return length > 1 && length < span ? 2 : 1;
  };
  int most = 0;
  int within = 0;
  auto first = runs.begin();
  for (const AmbiguousRun& run : runs) {
    for (; first->end() + span <= run.begin; ++first) within -= cheap_breaks(*first);
    within += cheap_breaks(run);
    most = std::max(most, within);
  }
  return most;
}

/// The fewest edits that an unexamined alignment has apart from the read's Ns.
int edits_beside_ns(Proof proof, uint32_t ns_in_read) {
  return std::max(0, proof.claimed_edits() + 1 - static_cast<int>(ns_in_read));
}

}  // namespace

ScoreBound::ScoreBound(const Scoring& scoring, const Reference& reference)
    : scoring_(scoring), segment_loss_(scoring.break_loss(kLeastSegmentSeed)) {
  static_assert(kLongestShortRead + kWideBand <= kShortestSpan
                                                     << (std::tuple_size_v<decltype(broken_by_ns_)> - 1));
  for (ContigId contig = 0; contig < reference.contigs(); ++contig) {
    const auto runs = reference.ambiguous_runs(reference.begin(contig), reference.end(contig));
    for (size_t doublings = 0; doublings < broken_by_ns_.size(); ++doublings)
      broken_by_ns_[doublings] =
          std::max(broken_by_ns_[doublings], most_broken_by_ns(runs, kShortestSpan << doublings));
  }
}

// Here and below an insertion is not charged for the matches that it loses, as its bases may be Ns.
int ScoreBound::band_for(Proof proof) const {
  const int loss = proof.broken * segment_loss_;
  return std::clamp(std::max((loss - 1 - scoring_.deletion_open) / scoring_.deletion_extend,
                             (loss - 1 - scoring_.insertion_open) / scoring_.insertion_extend),
                    kNarrowBand, kWideBand);
}

int ScoreBound::least_loss(Proof proof, uint32_t ns_in_read) const {
  return scoring_.perfect(ns_in_read) +
         std::min({proof.broken * segment_loss_,
                   scoring_.deletion_open + (kWideBand + 1) * scoring_.deletion_extend,
                   scoring_.insertion_open + (kWideBand + 1) * scoring_.insertion_extend});
}

int ScoreBound::loss_of_edits(int edits) const {
  return std::min({edits * scoring_.mismatch_loss(),
                   scoring_.deletion_open + edits * scoring_.deletion_extend,
                   scoring_.insertion_open + edits * (scoring_.insertion_extend + scoring_.match),
                   std::min(scoring_.clip_5_prime, scoring_.clip_3_prime) + edits * scoring_.match});
}

int ScoreBound::least_loss_by_both(Proof proof, uint32_t ns_in_read) const {
  return std::max(least_loss(proof, ns_in_read),
                  scoring_.perfect(ns_in_read) + loss_of_edits(edits_beside_ns(proof, ns_in_read)));
}

int ScoreBound::least_loss_over_ns(Proof proof, uint32_t ns_in_read, uint32_t read_length) const {
  const int runs = broken_by_ns_[std::bit_width((read_length + kWideBand - 1) / kShortestSpan)];
  if (runs == 0) return least_loss_by_both(proof, ns_in_read);
  const int n_loss = scoring_.match + Scoring::kAmbiguousPenalty;
  const int edits = edits_beside_ns(proof, ns_in_read);
  return std::max(
      least_loss(proof, ns_in_read) - std::min<int>(runs, proof.broken) * std::max(0, segment_loss_ - n_loss),
      scoring_.perfect(ns_in_read) + std::min(loss_of_edits(edits), edits * n_loss));
}

}  // namespace shrew
