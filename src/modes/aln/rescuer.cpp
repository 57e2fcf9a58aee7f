// Without gaps, every start is tried. Gaps and clips are only tried if that fails, and where the read shares
// most words with the text.

#include "modes/aln/rescuer.hpp"

namespace shrew {
namespace {

/// What `bwa sampe` asks of a local alignment.
constexpr int kLeastPartScore = 20;

/// A loop without an exit is vectorised, which makes it faster than one that gives up early.
uint32_t count_differing(Bases read, const Base* text) {
  uint16_t count = 0;
  for (size_t at = 0; at < read.size(); ++at) count += read[at] != text[at] ? 1 : 0;
  return count;
}

}  // namespace

Rescuer::Rescuer(const AlnOptions& options, Space space)
    : options_(options),
      clips_(space == Space::kBases && options.rescues),
      aligner_(options.rescue_gaps_in(space), kNoSeedRule),
      scorer_(options.clipping_scores(), kNarrowBand) {}

std::span<const AlnHit> Rescuer::find(const Candidate& candidate, Bases read, Bases text,
                                      int64_t text_begin) {
  candidate_ = candidate;
  read_ = read;
  text_ = text;
  text_begin_ = text_begin;
  hits_.clear();
  const Stratum stratum = options_.rescue_stratum(read.size());
  for (size_t start = 0; start + read.size() <= text.size(); ++start)
    if (count_differing(read, &text[start]) <= stratum.most_differences)
      try_start(start, stratum, LimitedAligner::kNoGaps);
  const uint32_t good_enough = options_.gaps.open_penalty + options_.gaps.mismatch_penalty;
  if (std::ranges::any_of(hits_, [&](const AlnHit& hit) { return hit.penalty <= good_enough; })) return hits_;

  packed_.assign(read);
  finder_.set_read(packed_);
  packed_.assign(text.subspan(kNarrowBand, text.size() - 2 * kNarrowBand));
  const std::span<const uint32_t> offsets = finder_.find(packed_);
  if (offsets.empty()) return hits_;
  if (!clips_ || !find_parts(offsets)) find_with_gaps(offsets[0], stratum);
  return hits_;
}

void Rescuer::try_start(size_t start, Stratum stratum, uint32_t least_edits) {
  if (const auto result = aligner_.align(read_, static_cast<Strand>(candidate_.strand), text_.subspan(start),
                                         stratum, least_edits))
    hits_.emplace_back(AlnHit::of(*result, candidate_, text_begin_ + start)).rescued = true;
}

void Rescuer::find_with_gaps(uint32_t offset, Stratum stratum) {
  // The work grows steeply with the differences, so they are held to a few more than the fewest edits.
  constexpr int kSpareDifferences = 3;
  const EditsByStart edits =
      edits_by_start(read_, text_.subspan(offset, read_.size() + 2 * kNarrowBand), kNarrowBand);
  const int fewest = *std::min_element(edits.begin(), edits.begin() + 2 * kNarrowBand + 1);
  stratum.most_differences = std::min<int>(stratum.most_differences, fewest + kSpareDifferences);
  for (int start = 0; start <= 2 * kNarrowBand && fewest <= kNarrowBand; ++start)
    if (edits[start] == fewest) try_start(offset + start, stratum, fewest);
}

bool Rescuer::find_parts(std::span<const uint32_t> offsets) {
  const auto strand = static_cast<Strand>(candidate_.strand);
  for (const uint32_t offset : offsets)
    scorer_.add(read_, text_.subspan(offset, read_.size() + 2 * kNarrowBand), strand, kLeastPartScore - 1);
  const std::span<const BandScorer::Result> parts = scorer_.run();
  const int best = std::ranges::max(parts, {}, &BandScorer::Result::score).score;
  if (best < kLeastPartScore) return false;

  // To be ranked among whole hits, what it loses counts as mismatches, but as no less than a gap.
  const Scoring scoring = options_.clipping_scores();
  const GapRules& rules = options_.gaps;
  const uint64_t as_mismatches =
      divide_up((scoring.perfect(read_.size()) - best) * rules.mismatch_penalty, scoring.mismatch_loss());
  hits_.clear();
  for (size_t i = 0; i < parts.size(); ++i) {
    const BandScorer::Result& part = parts[i];
    if (part.score < best) continue;
    hits_.push_back({.diagonal = text_begin_ + kNarrowBand + offsets[i] + part.last_diagonal,
                     .read = candidate_.read,
                     .contig = candidate_.contig,
                     .penalty = static_cast<uint16_t>(
                         std::clamp<uint64_t>(as_mismatches, rules.open_penalty, UINT16_MAX)),
                     .part_begin = static_cast<uint16_t>(part.begin),
                     .part_end = static_cast<uint16_t>(part.end),
                     .drift = static_cast<int8_t>(part.last_diagonal - part.first_diagonal),
                     .differences = 0,
                     .gap_bases = 2 * kNarrowBand,
                     .strand = strand,
                     .rescued = true});
  }
  return true;
}

}  // namespace shrew
