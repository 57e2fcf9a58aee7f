#pragma once

#include "core/read_set.hpp"
#include "index/format.hpp"
#include "sam/limits.hpp"

namespace shrew {

/// A place where a seed of a long read occurs. It is one number, which orders by strand and position.
class Anchor {
 public:
  static constexpr unsigned kOffsetBits = 23;
  static_assert(kLongestRead < 1 << kOffsetBits && kCoordinateBits + kOffsetBits < 64);

  Anchor() = default;
  Anchor(Strand strand, Position position, uint32_t offset)
      : key_(uint64_t{strand} << 63 | position << kOffsetBits | offset) {}

  [[nodiscard]] Strand strand() const { return static_cast<Strand>(key_ >> 63); }
  /// These two are of the seed's first base along `strand`.
  [[nodiscard]] int64_t position() const {
    return static_cast<int64_t>(key_ >> kOffsetBits & low_bits(kCoordinateBits));
  }
  [[nodiscard]] int64_t offset() const { return static_cast<int64_t>(key_ & low_bits(kOffsetBits)); }
  [[nodiscard]] int64_t diagonal() const { return position() - offset(); }

  bool operator<(const Anchor& other) const { return key_ < other.key_; }

 private:
  uint64_t key_;
};

/// An anchor on its way back to its read. See ByBlock.
struct ReadAnchor {
  Anchor key;
  uint64_t read;

  bool operator<(const ReadAnchor& other) const { return key < other.key; }
};

}  // namespace shrew
