// Gotoh's affine recurrences on a band of diagonals, a row of the read at a time, with one alignment in each
// vector lane. Invariant: a cell holds the best score of an alignment of the read's bases so far that ends on
// its diagonal, with the penalty for a clipped start taken off.

#include "align/band_scorer.hpp"

#include <utility>

#include "align/hit.hpp"

// Highway includes this file again for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "align/band_scorer.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace shrew::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t kLanes = BandScorer::kLanes;
constexpr int kMostWidth = 2 * kWideBand + 1;
constexpr int kTileRows = 64;

// A cell holds its score above a tag, so taking a maximum carries the tag along at no cost. The tag is where
// the alignment began, counted down so that the longer of two equals wins.
constexpr int kTagBits = 14;
constexpr int32_t kUnit = 1 << kTagBits;
constexpr int32_t kTagMask = kUnit - 1;
/// A base outside the contig costs this much, which no alignment can make up for.
constexpr int32_t kForbidden = -(1 << 30);

/// Scores the alignments from number `first` on that fit one vector.
void score_vector(const BandScorer::Problems& problems, size_t first, BandScorer::Result* results) {
  const hn::CappedTag<int32_t, kLanes> tag;
  const hn::Rebind<uint8_t, decltype(tag)> byte_tag;
  const size_t lanes = hn::Lanes(tag);
  const auto all = [&](int32_t value) HWY_ATTR { return hn::Set(tag, value); };
  const auto widen = [&](const std::vector<Base>& bases, size_t at) HWY_ATTR {
    return hn::PromoteTo(tag, hn::LoadU(byte_tag, &bases[at * kLanes + first]));
  };

  const Scoring& scoring = problems.scoring;
  const auto match = all(scoring.match * kUnit);
  const auto deletion_open = all((scoring.deletion_open + scoring.deletion_extend) * kUnit);
  const auto deletion_extend = all(scoring.deletion_extend * kUnit);
  const auto insertion_open = all((scoring.insertion_open + scoring.insertion_extend) * kUnit);
  const auto insertion_extend = all(scoring.insertion_extend * kUnit);
  const auto left_clip = hn::ShiftLeft<kTagBits>(hn::LoadU(tag, &problems.left_clips[first]));
  const auto right_clip = hn::ShiftLeft<kTagBits>(hn::LoadU(tag, &problems.right_clips[first]));
  const auto length = hn::LoadU(tag, &problems.lengths[first]);
  const auto tag_mask = all(kTagMask);
  const auto forbidden = all(kForbidden);

  // Indexed by diagonal: the best of the previous row, and its best that ends in an insertion.
  HWY_ALIGN int32_t cells[(kMostWidth + 1) * kLanes];
  HWY_ALIGN int32_t insertions[(kMostWidth + 1) * kLanes];
  // Indexed by text position within a tile of rows: the base, and what a mismatch with it scores.
  HWY_ALIGN int32_t text[(kMostWidth + kTileRows) * kLanes];
  HWY_ALIGN int32_t mismatches[(kMostWidth + kTileRows) * kLanes];

  const int width = 2 * problems.band + 1;
  for (int diagonal = 0; diagonal <= width; ++diagonal) {
    hn::Store(diagonal < width ? tag_mask : forbidden, tag, &cells[diagonal * lanes]);
    hn::Store(forbidden, tag, &insertions[diagonal * lanes]);
  }

  auto best = forbidden;
  auto best_diagonal = hn::Zero(tag);
  auto best_end = hn::Zero(tag);
  for (int row = 0; row < static_cast<int>(problems.longest); ++row) {
    const int in_tile = row % kTileRows;
    if (in_tile == 0) {
      for (int at = 0; at < std::min<int>(kTileRows, problems.longest - row) + width - 1; ++at) {
        const auto bases = widen(problems.texts, row + at);
        hn::Store(bases, tag, &text[at * lanes]);
        hn::Store(
            hn::IfThenElse(hn::Eq(bases, all(kOutsideContig)), forbidden, all(-scoring.mismatch * kUnit)),
            tag, &mismatches[at * lanes]);
      }
    }
    const auto base = widen(problems.reads, row);
    const auto fresh_start = hn::Sub(all(kTagMask - row), left_clip);
    auto deletion = forbidden;
    auto row_best = forbidden;
    auto row_diagonal = forbidden;  // Tagged with the diagonal instead.
    auto diagonal_tag = hn::Zero(tag);
    auto above = hn::Load(tag, cells);
    for (int diagonal = 0; diagonal < width; ++diagonal) {
      const size_t here = diagonal * lanes;
      const size_t column = (in_tile + diagonal) * lanes;
      const auto gain = hn::IfThenElse(hn::Eq(base, hn::Load(tag, &text[column])), match,
                                       hn::Load(tag, &mismatches[column]));
      const auto aligned = hn::Add(hn::Max(above, fresh_start), gain);
      above = hn::Load(tag, &cells[here + lanes]);
      const auto insertion = hn::Max(hn::Sub(above, insertion_open),
                                     hn::Sub(hn::Load(tag, &insertions[here + lanes]), insertion_extend));
      const auto cell = hn::Max(aligned, insertion);
      hn::Store(insertion, tag, &insertions[here]);
      hn::Store(hn::Max(cell, deletion), tag, &cells[here]);
      deletion = hn::Max(hn::Sub(deletion, deletion_extend), hn::Sub(cell, deletion_open));
      row_best = hn::Max(row_best, cell);
      row_diagonal = hn::Max(row_diagonal, hn::Or(hn::AndNot(tag_mask, cell), diagonal_tag));
      diagonal_tag = hn::Add(diagonal_tag, all(1));
    }
    const auto end = all(row + 1);
    const auto closed = hn::Sub(row_best, hn::IfThenZeroElse(hn::Eq(end, length), right_clip));
    const auto is_best = hn::And(hn::Lt(all(row), length), hn::Not(hn::Lt(hn::Or(closed, tag_mask), best)));
    best = hn::IfThenElse(is_best, closed, best);
    best_diagonal = hn::IfThenElse(is_best, row_diagonal, best_diagonal);
    best_end = hn::IfThenElse(is_best, end, best_end);
  }

  hn::Store(best, tag, &cells[0]);
  hn::Store(best_diagonal, tag, &cells[lanes]);
  hn::Store(best_end, tag, &cells[2 * lanes]);
  for (size_t lane = 0; lane < lanes; ++lane)
    results[first + lane] = {
        cells[lane] >> kTagBits, static_cast<uint32_t>(kTagMask - (cells[lane] & kTagMask)),
        static_cast<uint32_t>(cells[2 * lanes + lane]), (cells[lanes + lane] & kTagMask) - problems.band};
}

void score_all(const BandScorer::Problems& problems, BandScorer::Result* results) {
  const size_t lanes = hn::Lanes(hn::CappedTag<int32_t, kLanes>());
  for (size_t first = 0; first < problems.size; first += lanes) score_vector(problems, first, results);
}

}  // namespace shrew::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shrew {

HWY_EXPORT(score_all);

BandScorer::BandScorer(const Scoring& scoring, int band) {
  problems_.scoring = scoring;
  problems_.band = band;
}

void BandScorer::add(Bases read, Bases text, Strand strand) {
  const size_t lane = problems_.size++;
  problems_.lengths[lane] = static_cast<int32_t>(read.size());
  problems_.left_clips[lane] = problems_.scoring.left_clip(strand);
  problems_.right_clips[lane] = problems_.scoring.right_clip(strand);
  problems_.longest = std::max<uint32_t>(problems_.longest, read.size());
  const auto interleave = [&](Bases bases, std::vector<Base>& into) {
    if (into.size() < bases.size() * kLanes) into.resize(bases.size() * kLanes);
    Base* const column = &into[lane];
    for (size_t at = 0; at < bases.size(); ++at) column[at * kLanes] = bases[at];
  };
  interleave(read, problems_.reads);
  interleave(text, problems_.texts);
}

std::span<const BandScorer::Result> BandScorer::run() {
  HWY_DYNAMIC_DISPATCH(score_all)(problems_, results_.data());
  problems_.longest = 0;
  return std::span(results_).first(std::exchange(problems_.size, 0));
}

}  // namespace shrew
#endif
