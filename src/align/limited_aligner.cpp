// Dynamic programming over the few alignments of each prefix that are still within the limits. Invariant: of
// those that agree in all that the limits count but mismatches, the one with the fewest is kept.

#include "align/limited_aligner.hpp"

#include <algorithm>

#include "align/edit_distance.hpp"

namespace shrew {

StratumReach::StratumReach(const GapRules& rules, Stratum stratum) {
  const auto most_edits = [&](uint32_t gaps, uint32_t bases) {
    return bases + std::min(stratum.most_differences - rules.differences(0, gaps, bases),
                            (stratum.most_penalty - rules.penalty(0, gaps, bases)) / rules.mismatch_penalty);
  };
  for (uint32_t gaps = 1; stratum.holds(rules, 0, gaps, gaps); ++gaps) {
    for (uint32_t bases = gaps; bases <= kMostEditBand && stratum.holds(rules, 0, gaps, bases); ++bases) {
      edits_with_gaps = std::max(edits_with_gaps, most_edits(gaps, bases));
      gap_bases = std::max(gap_bases, bases);
    }
  }
  edits = std::max(most_edits(0, 0), edits_with_gaps);
}

std::optional<LimitedAligner::Result> LimitedAligner::align(Bases read, Strand strand, Bases text,
                                                            Stratum stratum, uint32_t least_edits) {
  const uint32_t seed_length = seed_.limited_bases(read.size());
  seed_begin_ = strand == kForwardStrand ? 0 : read.size() - seed_length;
  seed_end_ = seed_begin_ + seed_length;
  stratum_ = stratum;
  least_before_ = rules_.least_bases_beyond(strand == kForwardStrand);
  least_after_ = rules_.least_bases_beyond(strand == kReverseStrand);

  std::optional<Path> best = without_gaps(read, text);
  if (best) stratum_.most_penalty = std::max(result_of(*best).penalty, 1U) - 1;
  if (least_edits != kNoGaps && StratumReach(rules_, stratum_).edits_with_gaps >= std::max(least_edits, 1U))
    if (const std::optional<Path> gapped = with_gaps(read, text)) best = gapped;
  if (!best) return std::nullopt;
  best_ = *best;
  return result_of(best_);
}

LimitedAligner::Result LimitedAligner::result_of(const Path& path) const {
  return {rules_.penalty(path.mismatches, path.gap_count, path.gap_bases),
          rules_.differences(path.mismatches, path.gap_count, path.gap_bases),
          path.mismatches,
          path.gap_count,
          path.gap_bases,
          path.drift};
}

bool LimitedAligner::is_allowed(const Path& path) const {
  return path.in_seed <= seed_.most_differences && path.gap_bases <= kMostEditBand &&
         stratum_.holds(rules_, path.mismatches, path.gap_count, path.gap_bases);
}

std::optional<LimitedAligner::Path> LimitedAligner::without_gaps(Bases read, Bases text) const {
  if (text.size() < read.size()) return std::nullopt;
  Path path;
  for (uint32_t row = 0; row < read.size(); ++row) {
    if (read[row] == text[row]) continue;
    ++path.mismatches;
    path.in_seed += is_in_seed(row) ? 1 : 0;
    if (text[row] == kOutsideContig || !is_allowed(path)) return std::nullopt;
  }
  return path;
}

/// Adds one base to a gap, or opens one. False if that is beyond the limits.
bool LimitedAligner::widen_gap(Path& path, CigarOp op, uint32_t row, bool in_seed) const {
  const bool opens = path.last != op;
  if (opens && (path.last != kMatchOp || path.gap_count == rules_.most_gaps)) return false;
  if (opens) path.gaps[path.gap_count++] = {static_cast<uint16_t>(row), 0};
  for (int16_t* drift : {&path.drift, &path.gaps[path.gap_count - 1].drift})
    *drift += op == kDeletionOp ? 1 : -1;
  ++path.gap_bases;
  path.in_seed += in_seed && (opens || rules_.most_extensions == 0) ? 1 : 0;
  path.last = op;
  return is_allowed(path);
}

std::optional<LimitedAligner::Path> LimitedAligner::with_gaps(Bases read, Bases text) {
  paths_.assign(1, {});
  for (uint32_t row = 0; row < read.size() && !paths_.empty(); ++row) {
    longer_.clear();
    const auto align_base = [&](Path path) {
      const size_t at = row + path.drift;
      if (at >= text.size() || text[at] == kOutsideContig) return;
      const int differs = text[at] != read[row] ? 1 : 0;
      path.mismatches += differs;
      path.in_seed += is_in_seed(row) ? differs : 0;
      path.last = kMatchOp;
      if (differs == 0 || is_allowed(path)) longer_.push_back(path);
    };
    const bool may_delete = row >= least_before_ && read.size() - row >= least_after_;
    const bool may_insert = row >= least_before_ && read.size() - row > least_after_;
    for (const Path& path : paths_) {
      align_base(path);
      for (Path wider = path;
           may_delete && widen_gap(wider, kDeletionOp, row, is_in_seed(row) && is_in_seed(row - 1));)
        align_base(wider);
      if (Path wider = path; may_insert && widen_gap(wider, kInsertionOp, row, is_in_seed(row)))
        longer_.push_back(wider);
    }
    std::sort(longer_.begin(), longer_.end());
    paths_.clear();
    const auto kind_of = [](const Path& path) {
      return std::tuple(path.drift, path.gap_count, path.gap_bases, path.in_seed, path.last);
    };
    for (const Path& path : longer_)
      if (paths_.empty() || kind_of(path) != kind_of(paths_.back())) paths_.push_back(path);
  }
  if (paths_.empty()) return std::nullopt;
  return std::ranges::min(paths_, {}, [&](const Path& path) {
    return std::tuple(result_of(path).penalty, result_of(path).differences, path.gap_bases, path.gaps);
  });
}

void LimitedAligner::settle_gaps(Bases read, Bases text) {
  const std::span<Gap> gaps = std::span(best_.gaps).first(best_.gap_count);
  int drift = 0;  // Before the gap.
  int first = static_cast<int>(rules_.least_end_distance);
  for (size_t i = 0; i < gaps.size(); ++i) {
    Gap& gap = gaps[i];
    const int inserted = std::max(0, -gap.drift);
    const int last = (i + 1 < gaps.size() ? gaps[i + 1].after - 1
                                          : static_cast<int>(read.size() - rules_.least_end_distance)) -
                     inserted;
    // Each step to the right gives one more pair of bases to the left of the gap, and takes one from its
    // right.
    int mismatches = 0;
    int fewest = 0;
    gap.after = first;
    for (int row = first; row < last; ++row) {
      mismatches += read[row] != text[row + drift] ? 1 : 0;
      mismatches -= read[row + inserted] != text[row + inserted + drift + gap.drift] ? 1 : 0;
      if (mismatches >= fewest) continue;
      fewest = mismatches;
      gap.after = row + 1;
    }
    first = gap.after + inserted + 1;
    drift += gap.drift;
  }
}

void LimitedAligner::write_cigar(uint32_t read_length, std::vector<uint32_t>& cigar) const {
  cigar.clear();
  uint32_t done = 0;
  for (const Gap gap : std::span(best_.gaps).first(best_.gap_count)) {
    cigar.push_back(cigar_element(kMatchOp, gap.after - done));
    cigar.push_back(cigar_element(gap.drift > 0 ? kDeletionOp : kInsertionOp, std::abs(gap.drift)));
    done = gap.after + std::max(0, -gap.drift);
  }
  cigar.push_back(cigar_element(kMatchOp, read_length - done));
}

}  // namespace shrew
