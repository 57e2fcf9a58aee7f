// The recurrences of band_scorer.cpp, turned round to count what an alignment loses against a perfect one.
// Losses only grow, so a byte that saturates is enough for a read of any length. Invariant: a cell holds the
// least loss of the rows so far, for an alignment that ends on its diagonal.

#include "align/band_screen.hpp"

#include <utility>

#include "align/hit.hpp"
#include "core/packed_bases.hpp"

// Highway includes this file again for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "align/band_screen.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace shrew::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// The alignments from number `first` on that fit one vector.
class ScreenGroup {
 public:
  using Tag = hn::CappedTag<uint8_t, BandScreen::kLanes>;

  ScreenGroup(const BandScreen::Problems& problems, size_t first) : problems_(problems), first_(first) {}

  void screen(uint8_t* losses) {
    const Tag tag;
    const size_t lanes = hn::Lanes(tag);
    const Scoring& scoring = problems_.scoring;
    const auto mismatch = all(scoring.mismatch_loss());
    const auto deletion_open = all(scoring.deletion_open + scoring.deletion_extend);
    const auto deletion_extend = all(scoring.deletion_extend);
    const auto insertion_open = all(scoring.insertion_open + scoring.insertion_extend + scoring.match);
    const auto insertion_extend = all(scoring.insertion_extend + scoring.match);
    const auto left_clip = hn::LoadU(tag, &problems_.left_clips[first_]);
    const auto hopeless = all(BandScreen::kMostLoss);

    const int width = 2 * problems_.band + 1;
    for (int place = 0; place <= width; ++place) {
      hn::Store(hopeless, tag, &cells_[place * lanes]);
      hn::Store(hopeless, tag, &insertions_[place * lanes]);
    }
    auto least = hopeless;
    for (int row = 0; row < problems_.longest; ++row) {
      const int in_tile = row % kTileRows;
      for (int at = 0; in_tile == 0 && at < std::min(kTileRows, problems_.longest - row) + width - 1; ++at)
        hn::Store(bases_at(problems_.texts, row + at), tag, &text_[at * lanes]);
      const auto base = bases_at(problems_.reads, row);
      const auto fresh_start = row == 0 ? all(0) : hn::SaturatedAdd(left_clip, all(scoring.perfect(row)));

      auto deletion = hopeless;
      auto row_least = hopeless;
      auto above = hn::Load(tag, cells_);
      for (int place = 0; place < width; ++place) {
        const size_t here = place * lanes;
        const auto matches = hn::Eq(base, hn::Load(tag, &text_[in_tile * lanes + here]));
        const auto aligned =
            hn::SaturatedAdd(hn::Min(above, fresh_start), hn::IfThenZeroElse(matches, mismatch));
        above = hn::Load(tag, &cells_[here + lanes]);
        const auto insertion =
            hn::Min(hn::SaturatedAdd(above, insertion_open),
                    hn::SaturatedAdd(hn::Load(tag, &insertions_[here + lanes]), insertion_extend));
        const auto cell = hn::Min(aligned, insertion);
        hn::Store(insertion, tag, &insertions_[here]);
        hn::Store(hn::Min(cell, deletion), tag, &cells_[here]);
        deletion =
            hn::Min(hn::SaturatedAdd(deletion, deletion_extend), hn::SaturatedAdd(cell, deletion_open));
        row_least = hn::Min(row_least, aligned);
      }
      least = hn::Min(least, hn::SaturatedAdd(row_least, loss_of_ending_at(row)));
    }
    hn::StoreU(least, tag, losses + first_);
  }

 private:
  static constexpr int kMostWidth = 2 * kWideBand + 1;
  static constexpr int kTileRows = 64;

  [[nodiscard]] static HWY_INLINE hn::Vec<Tag> all(int loss) {
    return hn::Set(Tag(), static_cast<uint8_t>(std::min(loss, BandScreen::kMostLoss)));
  }
  [[nodiscard]] HWY_INLINE hn::Vec<Tag> bases_at(const std::vector<uint8_t>& packed, int at) const {
    const auto four = hn::LoadU(Tag(), &packed[at / 4 * BandScreen::kLanes + first_]);
    return hn::And(hn::ShiftRightSame(four, 2 * (at % 4)), all(3));
  }
  [[nodiscard]] HWY_INLINE hn::Vec<Tag> loss_of_ending_at(int row) const {
    constexpr int16_t kMost = BandScreen::kMostLoss;
    const auto match = static_cast<int16_t>(problems_.scoring.match);
    std::array<uint8_t, BandScreen::kLanes> losses;
    for (size_t lane = 0; lane < losses.size(); ++lane) {
      const auto left = static_cast<int16_t>(problems_.lengths[lane] - 1 - row);
      const auto clipped = static_cast<int16_t>(std::min(left, kMost) * match + problems_.right_clips[lane]);
      losses[lane] = static_cast<uint8_t>(left < 0    ? kMost
                                          : left == 0 ? int16_t{0}
                                                      : std::min(clipped, kMost));
    }
    return hn::LoadU(Tag(), &losses[first_]);
  }

  // For each diagonal: the least of the previous row, and its least that ends in an insertion.
  HWY_ALIGN uint8_t cells_[(kMostWidth + 1) * BandScreen::kLanes];
  HWY_ALIGN uint8_t insertions_[(kMostWidth + 1) * BandScreen::kLanes];
  HWY_ALIGN uint8_t text_[(kMostWidth + kTileRows) * BandScreen::kLanes];  // For a tile of rows.
  const BandScreen::Problems& problems_;
  const size_t first_;
};

void screen_all(const BandScreen::Problems& problems, uint8_t* losses) {
  for (size_t first = 0; first < problems.size; first += hn::Lanes(ScreenGroup::Tag()))
    ScreenGroup(problems, first).screen(losses);
}

}  // namespace shrew::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shrew {
namespace {

constexpr size_t kLanes = BandScreen::kLanes;

/// False unless all are plain bases.
bool pack_into_lane(Bases bases, size_t lane, std::vector<uint8_t>& packed) {
  const size_t bytes = divide_up(bases.size(), 4);
  if (packed.size() < bytes * kLanes) packed.resize(bytes * kLanes);
  uint8_t* const column = &packed[lane];
  uint32_t codes = 0;
  const auto pack = [&](size_t byte, uint32_t four) {
    codes |= four;
    column[byte * kLanes] = four * 0x01041040 >> 24;  // The product gathers the low two bits of each byte.
  };
  for (size_t byte = 0; byte < bases.size() / 4; ++byte) {
    uint32_t four = 0;
    std::memcpy(&four, &bases[4 * byte], sizeof four);
    pack(byte, four);
  }
  uint32_t rest = 0;
  for (size_t at = bases.size(); at % 4 != 0;) rest = rest << 8 | bases[--at];
  if (bases.size() % 4 != 0) pack(bytes - 1, rest);
  return (codes & 0xFCFCFCFC) == 0;
}

void unpack_lane(const std::vector<uint8_t>& packed, size_t lane, size_t count, std::vector<Base>& bases) {
  bases.resize(round_up(count, 4));
  for (size_t byte = 0; 4 * byte < count; ++byte)
    std::memcpy(&bases[4 * byte], kBasesOfByte[packed[byte * kLanes + lane]].data(), 4);
  bases.resize(count);
}

}  // namespace

HWY_EXPORT(screen_all);

BandScreen::BandScreen(const Scoring& scoring, int band) {
  problems_.scoring = scoring;
  problems_.band = band;
}

bool BandScreen::add(Bases read, Bases text, Strand strand) {
  const size_t lane = size();
  if (!pack_into_lane(read, lane, problems_.reads) || !pack_into_lane(text, lane, problems_.texts))
    return false;
  problems_.left_clips[lane] = std::min(problems_.scoring.left_clip(strand), kMostLoss);
  problems_.right_clips[lane] = std::min(problems_.scoring.right_clip(strand), kMostLoss);
  problems_.lengths[lane] = static_cast<int16_t>(read.size());
  problems_.longest = std::max<int>(problems_.longest, problems_.lengths[lane]);
  ++problems_.size;
  return true;
}

std::span<const uint8_t> BandScreen::run() {
  HWY_DYNAMIC_DISPATCH(screen_all)(problems_, losses_.data());
  problems_.longest = 0;
  return std::span(losses_).first(std::exchange(problems_.size, 0));
}

void BandScreen::recall(size_t lane, std::vector<Base>& read, std::vector<Base>& text) const {
  unpack_lane(problems_.reads, lane, problems_.lengths[lane], read);
  unpack_lane(problems_.texts, lane, read.size() + 2 * problems_.band, text);
}

}  // namespace shrew
#endif
