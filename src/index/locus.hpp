#pragma once

#include "core/read_set.hpp"
#include "index/format.hpp"

namespace shrew {

/// A place where a stretch of a read occurs: what `search` hands to `align`. It is one number, which orders
/// by strand, diagonal, seed and offset.
class Locus {
 public:
  /// A bit of seed(): so rare a match is worth a look whatever else lies beside it.
  static constexpr uint8_t kTelling = 128;
  /// The seed() of one of a few occurrences of a read's frequent seeds, drawn so that every place on either
  /// strand has the same chance.
  static constexpr uint8_t kDrawn = 254;
  /// The seed() of a telling match that was found another way.
  static constexpr uint8_t kNoSeed = 255;

  /// A walk takes an offset at most a sampling step below 0.
  static constexpr int kLeastOffset = -1024;
  static constexpr unsigned kOffsetBits = 14;
  static constexpr int kMostOffset = kLeastOffset + (1 << kOffsetBits) - 1;

  Locus() = default;
  /// `position` is that of the read's base number `offset`.
  Locus(Strand strand, int64_t position, int offset, uint8_t seed)
      : key_(uint64_t{strand} << 63 |
             static_cast<uint64_t>(position - offset - kLeastDiagonal) << kDiagonalShift |
             uint64_t{seed} << kSeedShift | static_cast<uint64_t>(offset - kLeastOffset)) {}

  [[nodiscard]] Strand strand() const { return static_cast<Strand>(key_ >> 63); }
  /// Where the read's first base would lie if there were no gaps. May be negative.
  [[nodiscard]] int64_t diagonal() const {
    return (place() & low_bits(63 - kDiagonalShift)) + kLeastDiagonal;
  }
  /// Those two together. The places of different strands are far apart.
  [[nodiscard]] int64_t place() const { return static_cast<int64_t>(key_ >> kDiagonalShift); }
  /// Which of the read's seeds or segments found it.
  [[nodiscard]] uint8_t seed() const { return static_cast<uint8_t>(key_ >> kSeedShift); }
  /// The one that was located, which tells the contig.
  [[nodiscard]] uint64_t position() const {
    return diagonal() + (key_ & low_bits(kSeedShift)) + kLeastOffset;
  }

  bool operator<(const Locus& other) const { return key_ < other.key_; }

 private:
  static constexpr unsigned kSeedShift = kOffsetBits;
  static constexpr unsigned kDiagonalShift = kSeedShift + 8;
  static constexpr int64_t kLeastDiagonal = -(1 << 16);
  static_assert(kMostOffset <= -kLeastDiagonal && -kLeastOffset >= kMaxSaStep);
  static_assert(kCoordinateBits < 63 - kDiagonalShift);

  uint64_t key_;
};

/// A locus on its way back to its read. See ByBlock.
struct ReadLocus {
  Locus key;
  uint64_t read;

  bool operator<(const ReadLocus& other) const { return key < other.key; }
};

}  // namespace shrew
