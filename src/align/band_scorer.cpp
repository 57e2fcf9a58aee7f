// Gotoh's affine recurrences on a band of diagonals, a row of the read at a time, with one alignment in each
// vector lane. A pass from the read's start finds the best score and where it ends, and a pass back from
// there finds where it starts. Invariant: a cell holds the best score of an alignment of the rows so far that
// ends on its diagonal, with the penalty for a clipped start taken off.

#include "align/band_scorer.hpp"

#include <hwy/aligned_allocator.h>

#include <limits>
#include <new>
#include <utility>

// Highway includes this file again for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "align/band_scorer.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace shrew::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t kLanes = BandScorer::kLanes;
constexpr int kTileRows = 64;
/// Up to this perfect score, cells have 16 bits, so that twice as many fit a vector.
constexpr int kMostShortScore = 4000;

/// The alignments from number `first` on that fit one vector of `Cell`s.
template <class Cell>
class LaneGroup {
 public:
  using Tag = hn::CappedTag<Cell, kLanes>;

  LaneGroup(const BandScorer::Problems& problems, size_t first) : problems_(problems), first_(first) {
    const size_t row_cells = (2 * problems.band + 2) * hn::Lanes(Tag());
    const size_t tile_cells = row_cells + kTileRows * hn::Lanes(Tag());
    memory_ = hwy::AllocateAligned<Cell>(2 * row_cells + 3 * tile_cells);
    if (!memory_) throw std::bad_alloc();
    cells_ = memory_.get();
    insertions_ = cells_ + row_cells;
    text_ = insertions_ + row_cells;
    least_gains_ = text_ + tile_cells;
    outside_ = least_gains_ + tile_cells;
  }

  void score(BandScorer::Result* results) {
    const size_t count = std::min(hn::Lanes(Tag()), problems_.size - first_);
    const Best ends = pass<false>({});
    bool wanted = false;
    for (size_t lane = 0; lane < count; ++lane) wanted |= ends.score[lane] > problems_.to_beat[first_ + lane];
    const Best starts = wanted ? pass<true>(ends) : Best{};
    for (size_t lane = 0; lane < count; ++lane) {
      results[first_ + lane] = {ends.score[lane], static_cast<uint32_t>(starts.row[lane]),
                                static_cast<uint32_t>(ends.row[lane] + 1),
                                starts.diagonal[lane] - problems_.band, ends.diagonal[lane] - problems_.band};
    }
  }

 private:
  using Lanes = std::array<Cell, kLanes>;
  /// No alignment can make up for this, and it can be added twice without overflow.
  static constexpr Cell kForbidden = std::numeric_limits<Cell>::min() / 4;

  /// The aligned base at which a pass does best.
  struct Best {
    Lanes score;  ///< With the penalty for clipping what lies beyond it.
    Lanes row;
    Lanes diagonal;
  };

  [[nodiscard]] HWY_INLINE auto load(const std::array<int, kLanes>& values) const {
    Lanes own{};
    std::copy_n(&values[first_], hn::Lanes(Tag()), own.begin());
    return hn::LoadU(Tag(), own.data());
  }
  [[nodiscard]] HWY_INLINE auto widen(const std::vector<Base>& bases, size_t at) const {
    return hn::PromoteTo(Tag(), hn::LoadU(hn::Rebind<uint8_t, Tag>(), &bases[at * kLanes + first_]));
  }
  [[nodiscard]] static HWY_INLINE auto all(int value) { return hn::Set(Tag(), static_cast<Cell>(value)); }

  /// Forward, an alignment may start anywhere. Backward, it starts where the forward pass found its `ends`,
  /// and rows and diagonals run the other way.
  template <bool kBackward>
  [[nodiscard]] Best pass(const Best& ends) {
    const Tag tag;
    const size_t lanes = hn::Lanes(tag);
    const Scoring& scoring = problems_.scoring;
    const auto match = all(scoring.match);
    const auto deletion_open = all(scoring.deletion_open + scoring.deletion_extend);
    const auto deletion_extend = all(scoring.deletion_extend);
    const auto insertion_open = all(scoring.insertion_open + scoring.insertion_extend);
    const auto insertion_extend = all(scoring.insertion_extend);
    const auto forbidden = all(kForbidden);
    const auto length = load(problems_.lengths);
    const auto left_clip = load(problems_.left_clips);
    const auto far_clip = kBackward ? left_clip : load(problems_.right_clips);
    const auto far_row = kBackward ? all(0) : hn::Sub(length, all(1));
    const auto start_row = hn::LoadU(tag, ends.row.data());
    const auto start_diagonal = hn::LoadU(tag, ends.diagonal.data());

    // Copies, since the compiler must assume that a store of cells could change the members.
    Cell* const cells = cells_;
    Cell* const insertions = insertions_;
    const Cell* const text = text_;
    const Cell* const least_gains = least_gains_;
    const Cell* const outside = outside_;
    const int width = 2 * problems_.band + 1;
    const int rows = static_cast<int>(problems_.longest);
    for (int place = 0; place <= width; ++place) {
      hn::Store(forbidden, tag, &cells[place * lanes]);
      hn::Store(forbidden, tag, &insertions[place * lanes]);
    }
    auto best = forbidden;
    auto best_row = all(0);
    auto best_diagonal = all(0);
    for (int step = 0; step < rows; ++step) {
      const int in_tile = step % kTileRows;
      for (int at = 0; in_tile == 0 && at < std::min(kTileRows, rows - step) + width - 1; ++at)
        set_text(at, kBackward ? rows + width - 2 - step - at : step + at);
      const int row = kBackward ? rows - 1 - step : step;
      const auto base = widen(problems_.reads, row);
      const auto mismatch = hn::IfThenElse(hn::Lt(base, all(kBaseCount)), all(-scoring.mismatch),
                                           all(-Scoring::kAmbiguousPenalty));
      const auto fresh_start = row == 0 ? all(0) : hn::Neg(left_clip);
      const auto starts_on = hn::IfThenElse(hn::Eq(start_row, all(row)), start_diagonal, all(-1));

      auto deletion = forbidden;
      auto row_best = forbidden;
      auto row_diagonal = all(0);
      auto diagonal = all(kBackward ? width - 1 : 0);
      auto above = hn::Load(tag, cells);
      for (int place = 0; place < width; ++place) {
        const size_t here = place * lanes;
        const size_t column = (in_tile + place) * lanes;
        const auto differing =
            hn::Add(hn::Max(mismatch, hn::Load(tag, &least_gains[column])), hn::Load(tag, &outside[column]));
        const auto gain = hn::IfThenElse(hn::Eq(base, hn::Load(tag, &text[column])), match, differing);
        const auto start =
            kBackward ? hn::IfThenZeroElse(hn::Eq(diagonal, starts_on), forbidden) : fresh_start;
        const auto aligned = hn::Add(hn::Max(above, start), gain);
        above = hn::Load(tag, &cells[here + lanes]);
        const auto insertion = hn::Max(hn::Sub(above, insertion_open),
                                       hn::Sub(hn::Load(tag, &insertions[here + lanes]), insertion_extend));
        const auto cell = hn::Max(aligned, insertion);
        hn::Store(insertion, tag, &insertions[here]);
        hn::Store(hn::Max(cell, deletion), tag, &cells[here]);
        deletion = hn::Max(hn::Sub(deletion, deletion_extend), hn::Sub(cell, deletion_open));
        row_diagonal = hn::IfThenElse(hn::Lt(row_best, aligned), diagonal, row_diagonal);
        row_best = hn::Max(row_best, aligned);
        diagonal = hn::Add(diagonal, all(kBackward ? -1 : 1));
      }
      row_best = hn::IfThenElse(hn::Lt(all(row), length), row_best, forbidden);
      const auto closed = hn::Sub(row_best, hn::IfThenZeroElse(hn::Eq(all(row), far_row), far_clip));
      const auto improves = hn::Lt(best, closed);
      best = hn::Max(best, closed);
      best_row = hn::IfThenElse(improves, all(row), best_row);
      best_diagonal = hn::IfThenElse(improves, row_diagonal, best_diagonal);
    }

    Best found{};
    hn::StoreU(best, tag, found.score.data());
    hn::StoreU(best_row, tag, found.row.data());
    hn::StoreU(best_diagonal, tag, found.diagonal.data());
    return found;
  }

  HWY_INLINE void set_text(int in_tile, int position) {
    const Tag tag;
    const size_t column = in_tile * hn::Lanes(tag);
    const auto bases = widen(problems_.texts, position);
    hn::Store(bases, tag, &text_[column]);
    hn::Store(
        hn::IfThenElse(hn::Lt(bases, all(kBaseCount)), all(kForbidden), all(-Scoring::kAmbiguousPenalty)),
        tag, &least_gains_[column]);
    hn::Store(hn::IfThenElseZero(hn::Eq(bases, all(kOutsideContig)), all(kForbidden)), tag,
              &outside_[column]);
  }

  hwy::AlignedFreeUniquePtr<Cell[]> memory_;
  // For each diagonal: the best of the previous row, and its best that ends in an insertion.
  Cell* cells_;
  Cell* insertions_;
  // For each text position of a tile of rows: the base, the score of an N, and the cost of leaving the
  // contig.
  Cell* text_;
  Cell* least_gains_;
  Cell* outside_;
  const BandScorer::Problems& problems_;
  const size_t first_;
};

template <class Cell>
void score_with(const BandScorer::Problems& problems, BandScorer::Result* results) {
  const size_t lanes = hn::Lanes(typename LaneGroup<Cell>::Tag());
  for (size_t first = 0; first < problems.size; first += lanes)
    LaneGroup<Cell>(problems, first).score(results);
}

void score_all(const BandScorer::Problems& problems, BandScorer::Result* results) {
  if (problems.scoring.perfect(problems.longest) <= kMostShortScore)
    return score_with<int16_t>(problems, results);
  score_with<int32_t>(problems, results);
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

void BandScorer::add(Bases read, Bases text, Strand strand, int to_beat) {
  const size_t lane = problems_.size++;
  problems_.to_beat[lane] = to_beat;
  problems_.left_clips[lane] = problems_.scoring.left_clip(strand);
  problems_.right_clips[lane] = problems_.scoring.right_clip(strand);
  problems_.lengths[lane] = static_cast<int>(read.size());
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
