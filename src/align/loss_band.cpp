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
    const Scoring scoring = problems_.scoring;  // A copy, since a store of bytes could change any member.
    const int rows = problems_.longest;
    const auto left_clip = hn::LoadU(tag, &problems_.left_clips[first_]);
    const auto far_clip = kBackward ? left_clip : hn::LoadU(tag, &problems_.right_clips[first_]);
    const auto end_place = hn::LoadU(tag, &problems_.end_places[first_]);
    for (int place = 0; place <= width_; ++place) {
      hn::Store(hopeless(), tag, &cells_[place * lanes]);
      hn::Store(hopeless(), tag, &insertions_[place * lanes]);
    }

    auto least = hn::LoadU(tag, &problems_.losses_to_beat[first_]);
    auto best_place = all(0);
    auto best_row_low = all(0);
    auto best_row_high = all(0);
    // A lane improves over many rows on end, and its place is only looked up for the last of them.
    auto improved = hn::FirstN(tag, 0);
    auto last_row_least = hopeless();
    const auto note_best = [&](int step) HWY_ATTR {
      const int row = kBackward ? rows - 1 - step : step;
      best_place = hn::IfThenElse(improved, first_place_of(last_row_least, aligned_[step % 2]), best_place);
      best_row_low = hn::IfThenElse(improved, all(row % 256), best_row_low);
      best_row_high = hn::IfThenElse(improved, all(row / 256), best_row_high);
    };
    for (int step = 0; step < rows; ++step) {
      const int in_tile = step % kTileRows;
      if (in_tile == 0) load_tile(step);
      const int row = kBackward ? rows - 1 - step : step;
      const auto before = all(scoring.perfect(row));
      const auto after = hn::Load(tag, &after_[in_tile * lanes]);
      const auto start = kBackward  ? hn::IfThenElse(hn::Eq(after, all(0)), end_place, hopeless())
                         : row == 0 ? all(0)
                                    : hn::SaturatedAdd(left_clip, before);
      const bool none_starts =
          hn::AllTrue(tag, hn::Eq(start, kBackward ? hopeless() : hn::Max(start, least)));
      const uint8_t* const text = &text_[in_tile * lanes];
      const auto row_least = none_starts ? fill_row<false>(scoring, row, text, start, aligned_[step % 2])
                                         : fill_row<true>(scoring, row, text, start, aligned_[step % 2]);

      const auto beyond = kBackward ? before : after;
      const auto free = hn::SaturatedAdd(row_least, beyond);
      const auto closed = hn::SaturatedAdd(free, hn::IfThenZeroElse(hn::Eq(beyond, all(0)), far_clip));
      const auto stays = hn::Eq(least, hn::Min(least, closed));
      if (!hn::AllFalse(tag, hn::And(improved, stays))) note_best(step - 1);
      least = hn::Min(least, closed);
      improved = hn::Not(stays);
      last_row_least = row_least;
    }
    note_best(rows - 1);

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

  /// Unpacks what the rows of a tile need, from this step on.
  HWY_INLINE void load_tile(int step) {
    const Tag tag;
    const size_t lanes = hn::Lanes(tag);
    const int rows = problems_.longest;
    const int count = std::min(kTileRows, rows - step);
    for (int at = 0; at < count + width_ - 1; ++at)
      hn::Store(bases_at(problems_.texts, kBackward ? rows + width_ - 2 - step - at : step + at), tag,
                &text_[at * lanes]);

    // From the tile's highest row down, since a loss that has saturated cannot be counted back.
    const int highest = kBackward ? rows - 1 - step : step + count - 1;
    std::array<uint8_t, LossBand::kLanes> losses;
    std::array<uint8_t, LossBand::kLanes> rows_to_last;
    for (size_t lane = 0; lane < lanes; ++lane) {
      const int left = problems_.lengths[first_ + lane] - 1 - highest;
      losses[lane] =
          left < 0 ? LossBand::kMostLoss : std::min(problems_.scoring.perfect(left), LossBand::kMostLoss);
      rows_to_last[lane] = left > 0 ? kTileRows : std::min(-left, kTileRows);
    }
    const auto match = all(problems_.scoring.match);
    const auto last = hn::LoadU(tag, rows_to_last.data());
    auto after = hn::LoadU(tag, losses.data());
    for (int down = 0; down < count; ++down) {
      after = hn::IfThenZeroElse(hn::Eq(last, all(down)), after);
      hn::Store(after, tag, &after_[(kBackward ? down : count - 1 - down) * lanes]);
      after = hn::SaturatedAdd(after, match);
    }
  }

  /// Returns the least loss of an alignment that ends with this base, and leaves each diagonal's in `ending`.
  /// Forward, `start` is the loss of starting here. Backward, it is the place at which to, if any.
  template <bool kMayStart>
  [[nodiscard]] HWY_INLINE Vector fill_row(const Scoring& scoring, int row, const uint8_t* text, Vector start,
                                           uint8_t* ending) {
    const Tag tag;
    const size_t lanes = hn::Lanes(tag);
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
    auto place = all(width_ - 1);
    auto above = hn::Load(tag, cells_);
    for (size_t here = 0, end = width_ * lanes; here < end; here += lanes) {
      const auto from = !kMayStart  ? above
                        : kBackward ? hn::IfThenZeroElse(hn::Eq(place, start), above)
                                    : hn::Min(above, start);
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
      hn::Store(aligned, tag, ending + here);
      row_least = hn::Min(row_least, aligned);
      place = hn::Sub(place, all(1));
    }
    return row_least;
  }

  [[nodiscard]] HWY_INLINE Vector first_place_of(Vector loss, const uint8_t* row) const {
    auto found = all(0);
    auto place = all(kBackward ? 0 : width_ - 1);
    for (int at = width_ - 1; at >= 0; --at) {
      found = hn::IfThenElse(hn::Eq(loss, hn::Load(Tag(), row + at * hn::Lanes(Tag()))), place, found);
      place = kBackward ? hn::Add(place, all(1)) : hn::Sub(place, all(1));
    }
    return found;
  }

  [[nodiscard]] HWY_INLINE Vector bases_at(const std::vector<uint8_t>& packed, int at) const {
    const auto four = hn::LoadU(Tag(), &packed[at / 4 * LossBand::kLanes + first_]);
    return hn::And(hn::ShiftRightSame(four, 2 * (at % 4)), all(3));
  }

  // For each diagonal: the least of the previous row, and its least that ends in an insertion.
  HWY_ALIGN uint8_t cells_[(kMostWidth + 1) * LossBand::kLanes];
  HWY_ALIGN uint8_t insertions_[(kMostWidth + 1) * LossBand::kLanes];
  // The least that ends with an aligned base, for this row and the one before.
  HWY_ALIGN uint8_t aligned_[2][kMostWidth * LossBand::kLanes];
  // For a tile of rows: the text, and the matches forgone by ending at each row. Hopeless beyond the last.
  HWY_ALIGN uint8_t text_[(kMostWidth + kTileRows) * LossBand::kLanes];
  HWY_ALIGN uint8_t after_[kTileRows * LossBand::kLanes];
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

// Storing a problem's bytes one by one into its lane would be slow. So the inputs are cut into squares of
// kSquare bytes by kSquare lanes. A problem goes in along the rows, and find_ends() transposes the squares.
constexpr size_t kSquare = 16;

/// What so many bases take in all lanes.
size_t lane_bytes(size_t bases) { return round_up(bases, 4 * kSquare) / 4 * kLanes; }

void fill_rows(std::span<const uint64_t> words, size_t bases, size_t lane, std::vector<uint8_t>& squares) {
  uint8_t* const first_row = &squares[lane % kSquare * kLanes + round_down(lane, kSquare)];
  for (size_t at = 0; 4 * at < bases; at += sizeof(uint64_t))
    std::memcpy(first_row + round_down(at, kSquare) * kLanes + at % kSquare, &words[at / sizeof(uint64_t)],
                sizeof(uint64_t));
}

void transpose_square(uint8_t* square) {
  using Row = uint8_t __attribute__((vector_size(kSquare)));
  std::array<Row, kSquare> rows;
  for (size_t row = 0; row < kSquare; ++row) std::memcpy(&rows[row], square + row * kLanes, kSquare);
  // Each riffle moves one bit of a byte's row number into its column number, and one the other way.
  for (size_t bit = 1; bit < kSquare; bit *= 2) {
    const std::array<Row, kSquare> before = rows;
    for (size_t row = 0; row < kSquare / 2; ++row) {
      const Row one = before[row];
      const Row other = before[row + kSquare / 2];
      rows[2 * row] =
          __builtin_shufflevector(one, other, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
      rows[2 * row + 1] =
          __builtin_shufflevector(one, other, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
    }
  }
  for (size_t row = 0; row < kSquare; ++row) std::memcpy(square + row * kLanes, &rows[row], kSquare);
}

void rows_to_lanes(std::vector<uint8_t>& squares, size_t bases, size_t lanes) {
  for (size_t at = 0; at < std::min(lane_bytes(bases), squares.size()); at += kSquare * kLanes)
    for (size_t lane = 0; lane < lanes; lane += kSquare) transpose_square(&squares[at + lane]);
}

void copy_lane(const uint8_t* from, size_t bases, uint8_t* lane) {
  for (size_t at = 0; at < divide_up(bases, 4) * kLanes; at += kLanes) lane[at] = from[at];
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

std::vector<uint8_t>& LossBand::room_for_ns() {
  problems_.ns.resize(problems_.reads.size());
  return problems_.ns;
}

void LossBand::add(const PackedString& read, const PackedString& text, Strand strand, int loss_to_beat) {
  const size_t lane = make_room(static_cast<int>(read.size()));
  fill_rows(read.words(), read.size(), lane, problems_.reads);
  fill_rows(text.words(), text.size(), lane, problems_.texts);
  if (!read.is_plain()) fill_rows(read.others(), read.size(), lane, room_for_ns());
  problems_.left_clips[lane] = std::min(problems_.scoring.left_clip(strand), kMostLoss);
  problems_.right_clips[lane] = std::min(problems_.scoring.right_clip(strand), kMostLoss);
  problems_.losses_to_beat[lane] = loss_to_beat;
}

void LossBand::add_ended(const LossBand& other, size_t lane) {
  const Edge end = other.edges_[lane];
  const int length = end.row + 1;
  const size_t own = make_room(length);
  copy_lane(&other.problems_.reads[lane], length, &problems_.reads[own]);
  copy_lane(&other.problems_.texts[lane], length + 2 * problems_.band, &problems_.texts[own]);
  if (const std::vector<uint8_t>& ns = other.problems_.ns; !ns.empty())
    copy_lane(&ns[lane], std::min<size_t>(length, 4 * ns.size() / kLanes), &room_for_ns()[own]);
  problems_.left_clips[own] = other.problems_.left_clips[lane];
  problems_.end_places[own] = end.place;
  const int after = other.problems_.lengths[lane] - length;
  const int clipped = after > 0 ? problems_.scoring.perfect(after) + other.problems_.right_clips[lane] : 0;
  problems_.losses_to_beat[own] = end.loss - clipped + 1;
}

std::span<const LossBand::Edge> LossBand::find_ends() {
  rows_to_lanes(problems_.reads, problems_.longest, size());
  rows_to_lanes(problems_.ns, problems_.longest, size());
  rows_to_lanes(problems_.texts, problems_.longest + 2 * problems_.band, size());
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
