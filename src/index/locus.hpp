#pragma once

#include "core/read_set.hpp"

namespace shrew {

/// A place where a stretch of a read occurs: what `search` hands to `align`.
struct Locus {
  /// A bit of `seed`: so rare a match is worth a look whatever else lies beside it.
  static constexpr uint8_t kTelling = 128;
  /// The `seed` of a telling match that was found another way.
  static constexpr uint8_t kNoSeed = 255;

  int64_t diagonal;  ///< Where the read's first base would lie if there were no gaps. May be negative.
  ReadId read;
  int16_t offset;  ///< From the diagonal to the located position, which tells the contig.
  Strand strand;
  uint8_t seed;  ///< Which of the read's seeds or segments found it.

  bool operator<(const Locus& other) const { return key() < other.key(); }

  /// All but the read, as one number that orders by strand, diagonal, seed and offset. See ByBlock.
  [[nodiscard]] uint64_t key() const {
    return uint64_t{strand} << 63 | static_cast<uint64_t>(diagonal - kLeastDiagonal) << 22 |
           uint64_t{seed} << 14 | static_cast<uint64_t>(offset - kLeastOffset);
  }
  [[nodiscard]] static Locus from_key(ReadId read, uint64_t key) {
    return {static_cast<int64_t>(key >> 22 & low_bits(41)) + kLeastDiagonal, read,
            static_cast<int16_t>((key & low_bits(14)) + kLeastOffset), static_cast<Strand>(key >> 63),
            static_cast<uint8_t>(key >> 14)};
  }

 private:
  /// A walk takes an offset at most a sampling step below 0, and no offset is much above a read's length.
  static constexpr int kLeastOffset = -1024;
  static constexpr int64_t kLeastDiagonal = -(1 << 16);
};

}  // namespace shrew
