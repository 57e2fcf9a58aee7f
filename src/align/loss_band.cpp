// The recurrences of band_scorer.cpp, turned round to count what an alignment loses against a perfect one.
// Losses only grow, so a byte that saturates is enough for a read of any length. Invariant: a cell holds the
// least loss of the rows so far, for an alignment that ends on its diagonal. Ties fall as in BandScorer.

#include "align/loss_band.hpp"

#include <utility>

#include "align/hit.hpp"

// Highway includes this file again for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "align/loss_band.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace shrew::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// One pass over the alignments from number `first` on that fit one vector. Forward, an alignment may start
/// anywhere. Backward, it starts at its known end, and rows and diagonals run the other way.
template <bool kBackward>
class LossPass {
 public:
  using Tag = hn::CappedTag<uint8_t, LossBand::kLanes>;

  LossPass(const LossBand::Problems& problems, size_t first)
      : problems_(problems), first_(first), width_(2 * problems.band + 1) {}

  void run(LossBand::Edge* edges) {
    const Tag tag;
    const size_t lanes = hn::Lanes(tag);
    const int rows = problems_.longest;
    const auto left_clip = hn::LoadU(tag, &problems_.left_clips[first_]);
    const auto far_clip = kBackward ? left_clip : hn::LoadU(tag, &problems_.right_clips[first_]);
    const auto end_place = hn::LoadU(tag, &problems_.end_places[first_]);
    for (int place = 0; place <= width_; ++place) {
      hn::Store(hopeless(), tag, &cells_[place * lanes]);
      hn::Store(hopeless(), tag, &insertions_[place * lanes]);
    }

    auto least = hopeless();
    auto best_place = all(0);
    auto best_row_low = all(0);
    auto best_row_high = all(0);
    for (int step = 0; step < rows; ++step) {
      const int in_tile = step % kTileRows;
      for (int at = 0; in_tile == 0 && at < std::min(kTileRows, rows - step) + width_ - 1; ++at)
        hn::Store(bases_at(problems_.texts, kBackward ? rows + width_ - 2 - step - at : step + at), tag,
                  &text_[at * lanes]);
      const int row = kBackward ? rows - 1 - step : step;
      const auto before = all(problems_.scoring.perfect(row));
      const auto after = loss_of_bases_after(row);
      const auto start = kBackward  ? hn::IfThenElse(hn::Eq(after, all(0)), end_place, hopeless())
                         : row == 0 ? all(0)
                                    : hn::SaturatedAdd(left_clip, before);
      auto row_place = all(0);
      const auto row_least = fill_row(row, &text_[in_tile * lanes], start, row_place);

      const auto beyond = kBackward ? before : after;
      const auto free = hn::SaturatedAdd(row_least, beyond);
      const auto closed = hn::SaturatedAdd(free, hn::IfThenZeroElse(hn::Eq(beyond, all(0)), far_clip));
      const auto stays = hn::Eq(least, hn::Min(least, closed));
      least = hn::Min(least, closed);
      best_place = hn::IfThenElse(stays, best_place, row_place);
      best_row_low = hn::IfThenElse(stays, best_row_low, all(row % 256));
      best_row_high = hn::IfThenElse(stays, best_row_high, all(row / 256));
    }

    std::array<std::array<uint8_t, LossBand::kLanes>, 4> found;
    hn::StoreU(best_row_low, tag, found[0].data());
    hn::StoreU(best_row_high, tag, found[1].data());
    hn::StoreU(best_place, tag, found[2].data());
    hn::StoreU(least, tag, found[3].data());
    for (size_t lane = 0; lane < lanes; ++lane)
      edges[first_ + lane] = {static_cast<uint16_t>(found[0][lane] + 256 * found[1][lane]), found[2][lane],
                              found[3][lane]};
  }

 private:
  using Vector = hn::Vec<Tag>;
  static constexpr int kMostWidth = 2 * kWideBand + 1;
  static constexpr int kTileRows = 64;

  [[nodiscard]] static HWY_INLINE Vector all(int loss) {
    return hn::Set(Tag(), static_cast<uint8_t>(std::min(loss, LossBand::kMostLoss)));
  }
  [[nodiscard]] static HWY_INLINE Vector hopeless() { return all(LossBand::kMostLoss); }

  /// Returns the least loss of an alignment that ends with this base, and gives its place. Forward, `start`
  /// is the loss of starting here. Backward, it is the place at which to, if any.
  [[nodiscard]] HWY_INLINE Vector fill_row(int row, const uint8_t* text, Vector start, Vector& row_place) {
    const Tag tag;
    const size_t lanes = hn::Lanes(tag);
    const Scoring& scoring = problems_.scoring;
    auto base = bases_at(problems_.reads, row);
    auto mismatch = all(scoring.mismatch_loss());
    if (static_cast<size_t>(row / 4) * LossBand::kLanes < problems_.ns.size()) {
      const auto is_n = hn::Eq(bases_at(problems_.ns, row), all(3));
      base = hn::IfThenElse(is_n, all(kAmbiguous), base);
      mismatch = hn::IfThenElse(is_n, all(scoring.match + Scoring::kAmbiguousPenalty), mismatch);
    }
    const auto deletion_open = all(scoring.deletion_open + scoring.deletion_extend);
    const auto deletion_extend = all(scoring.deletion_extend);
    const auto insertion_open = all(scoring.insertion_open + scoring.insertion_extend + scoring.match);
    const auto insertion_extend = all(scoring.insertion_extend + scoring.match);

    auto deletion = hopeless();
    auto row_least = hopeless();
    auto place = all(kBackward ? width_ - 1 : 0);
    auto above = hn::Load(tag, cells_);
    for (size_t here = 0, end = width_ * lanes; here < end; here += lanes) {
      const auto from = kBackward ? hn::IfThenZeroElse(hn::Eq(place, start), above) : hn::Min(above, start);
      const auto matches = hn::Eq(base, hn::Load(tag, text + here));
      const auto aligned = hn::SaturatedAdd(from, hn::IfThenZeroElse(matches, mismatch));
      above = hn::Load(tag, &cells_[here + lanes]);
      const auto insertion =
          hn::Min(hn::SaturatedAdd(above, insertion_open),
                  hn::SaturatedAdd(hn::Load(tag, &insertions_[here + lanes]), insertion_extend));
      const auto cell = hn::Min(aligned, insertion);
      hn::Store(insertion, tag, &insertions_[here]);
      hn::Store(hn::Min(cell, deletion), tag, &cells_[here]);
      deletion = hn::Min(hn::SaturatedAdd(deletion, deletion_extend), hn::SaturatedAdd(cell, deletion_open));
      const auto lesser = hn::Min(row_least, aligned);
      row_place = hn::IfThenElse(hn::Eq(lesser, row_least), row_place, place);
      row_least = lesser;
      place = kBackward ? hn::Sub(place, all(1)) : hn::Add(place, all(1));
    }
    return row_least;
  }

  [[nodiscard]] HWY_INLINE Vector bases_at(const std::vector<uint8_t>& packed, int at) const {
    const auto four = hn::LoadU(Tag(), &packed[at / 4 * LossBand::kLanes + first_]);
    return hn::And(hn::ShiftRightSame(four, 2 * (at % 4)), all(3));
  }

  /// The matches that an alignment forgoes by ending at `row`. Hopeless beyond the last.
  [[nodiscard]] HWY_INLINE Vector loss_of_bases_after(int row) const {
    constexpr int16_t kMost = LossBand::kMostLoss;
    const auto match = static_cast<int16_t>(problems_.scoring.match);
    std::array<uint8_t, LossBand::kLanes> losses;
    for (size_t lane = 0; lane < hn::Lanes(Tag()); ++lane) {
      const auto left = static_cast<int16_t>(problems_.lengths[first_ + lane] - 1 - row);
      const auto loss = static_cast<int16_t>(std::min(left, kMost) * match);
      losses[lane] = static_cast<uint8_t>(left < 0 ? kMost : std::min(loss, kMost));
    }
    return hn::LoadU(Tag(), losses.data());
  }

  // For each diagonal: the least of the previous row, and its least that ends in an insertion.
  HWY_ALIGN uint8_t cells_[(kMostWidth + 1) * LossBand::kLanes];
  HWY_ALIGN uint8_t insertions_[(kMostWidth + 1) * LossBand::kLanes];
  HWY_ALIGN uint8_t text_[(kMostWidth + kTileRows) * LossBand::kLanes];  // For a tile of rows.
  const LossBand::Problems& problems_;
  const size_t first_;
  const int width_;
};

void find_edges(const LossBand::Problems& problems, bool backward, LossBand::Edge* edges) {
  for (size_t first = 0; first < problems.size; first += hn::Lanes(LossPass<false>::Tag()))
    backward ? LossPass<true>(problems, first).run(edges) : LossPass<false>(problems, first).run(edges);
}

}  // namespace shrew::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shrew {
namespace {

constexpr size_t kLanes = LossBand::kLanes;

/// What so many bases take in all lanes. They are copied in whole words.
size_t lane_bytes(size_t bases) { return round_up(bases, kPackedWordBases) / 4 * kLanes; }

void fill_lane(std::span<const uint64_t> words, size_t bases, uint8_t* lane) {
  for (const uint64_t word : words.first(divide_up(bases, kPackedWordBases)))
    for (unsigned byte = 0; byte < sizeof word; ++byte, lane += kLanes) *lane = word >> 8 * byte;
}

void copy_lane(const uint8_t* from, size_t bytes, uint8_t* lane) {
  for (size_t at = 0; at < bytes; at += kLanes) lane[at] = from[at];
}

}  // namespace

HWY_EXPORT(find_edges);

LossBand::LossBand(const Scoring& scoring, int band) {
  problems_.scoring = scoring;
  problems_.band = band;
}

size_t LossBand::make_room(int length) {
  if (problems_.size == 0) problems_.ns.clear();
  problems_.longest = std::max(problems_.longest, length);
  if (const size_t bytes = lane_bytes(length); problems_.reads.size() < bytes) {
    problems_.reads.resize(bytes);
    problems_.texts.resize(bytes + lane_bytes(2 * problems_.band));
  }
  problems_.lengths[problems_.size] = static_cast<int16_t>(length);
  return problems_.size++;
}

uint8_t* LossBand::ns_of(size_t lane) {
  problems_.ns.resize(problems_.reads.size());
  return &problems_.ns[lane];
}

void LossBand::add(const PackedString& read, const PackedString& text, Strand strand) {
  const size_t lane = make_room(static_cast<int>(read.size()));
  fill_lane(read.words(), read.size(), &problems_.reads[lane]);
  fill_lane(text.words(), text.size(), &problems_.texts[lane]);
  if (!read.is_plain()) fill_lane(read.others(), read.size(), ns_of(lane));
  problems_.left_clips[lane] = std::min(problems_.scoring.left_clip(strand), kMostLoss);
  problems_.right_clips[lane] = std::min(problems_.scoring.right_clip(strand), kMostLoss);
}

void LossBand::add_ended(const LossBand& other, size_t lane) {
  const Edge end = other.edges_[lane];
  const int length = end.row + 1;
  const size_t own = make_room(length);
  copy_lane(&other.problems_.reads[lane], lane_bytes(length), &problems_.reads[own]);
  copy_lane(&other.problems_.texts[lane], lane_bytes(length + 2 * problems_.band), &problems_.texts[own]);
  if (const std::vector<uint8_t>& ns = other.problems_.ns; !ns.empty())
    copy_lane(&ns[lane], std::min(lane_bytes(length), ns.size()), ns_of(own));
  problems_.left_clips[own] = other.problems_.left_clips[lane];
  problems_.end_places[own] = end.place;
}

std::span<const LossBand::Edge> LossBand::find_ends() {
  HWY_DYNAMIC_DISPATCH(find_edges)(problems_, false, edges_.data());
  return take_edges();
}

std::span<const LossBand::Edge> LossBand::find_starts() {
  HWY_DYNAMIC_DISPATCH(find_edges)(problems_, true, edges_.data());
  return take_edges();
}

std::span<const LossBand::Edge> LossBand::take_edges() {
  problems_.longest = 0;
  return std::span(edges_).first(std::exchange(problems_.size, 0));
}

}  // namespace shrew
#endif
