#pragma once

// The bytes of IndexFile::kSeeds, the table of the text's syncmers (index/syncmers.hpp). It has three parts:
//
//   pages       each with some whole buckets: their bounds, and then their slots
//   lists       packed SeedPlaces, for the keys that have too many to stay in a page
//   directory   from a page boundary on, the first bucket of each page, in 32 bits
//
// A key is a bucket's number, and below that a fingerprint. A slot is a SeedPlace, and below that the
// fingerprint. A bucket's slots are ordered by fingerprint and then by place. A key whose places are
// elsewhere has just two slots, in descending order: list_flag() plus the start of its list, and its count.

#include <algorithm>

#include "core/hash.hpp"
#include "index/format.hpp"

namespace shrew {

using SeedKey = uint64_t;
inline constexpr unsigned kSeedKeyBits = 40;
inline constexpr unsigned kFingerprintBits = 8;
/// The length of a syncmer's inner words. It is odd, so that none is its own reverse complement.
inline constexpr uint32_t kInnerWordLength = 13;
/// Bound `i` of a page is the number of the first slot of its bucket `i`. Slots count from the page's start.
inline constexpr unsigned kBoundBits = 10;
/// A key with more places than this has them in a list.
inline constexpr uint32_t kMostPagePlaces = 64;

/// Where a syncmer occurs.
struct SeedPlace {
  uint64_t code;

  /// Of its first base in the text, whichever way round it is.
  [[nodiscard]] Position position() const { return code >> 1; }
  /// As Syncmer::reversed. If the two differ, it is the read's reverse strand that matches here.
  [[nodiscard]] bool reversed() const { return (code & 1) != 0; }
};

/// The numbers that describe a seed table. All are 0 if an index has none.
struct SeedShape {
  uint32_t length = 0;       ///< Of a syncmer: k.
  uint32_t most_places = 0;  ///< Of a key with more, only the count is stored.
  uint32_t place_bits = 0;
  uint64_t buckets = 0;
  // These are known once the table is built.
  uint64_t pages = 0;
  uint64_t listed_places = 0;
  uint64_t frequent_keys = 0;  ///< Those with more than `most_places`.

  /// The parameters for a genome of this size.
  [[nodiscard]] static SeedShape choose(uint64_t positions, uint64_t bases, Space space = Space::kBases);
  [[nodiscard]] bool suits(uint64_t positions) const;

  /// How many inner words a syncmer has: w. About one k-mer in so many is a syncmer.
  [[nodiscard]] uint32_t window() const { return length - kInnerWordLength + 1; }
  /// No two syncmers start closer together than this.
  [[nodiscard]] uint32_t least_distance() const { return window() / 2 + 1; }
  /// `canonical` has the first base in the lowest bits.
  [[nodiscard]] SeedKey key_of(uint64_t canonical) const {
    const uint64_t hash = scramble(canonical);
    return (hash >> 32) * buckets >> 32 << kFingerprintBits | (hash & low_bits(kFingerprintBits));
  }

  [[nodiscard]] unsigned slot_bits() const { return place_bits + kFingerprintBits; }
  /// The last eight bytes of a page are zeros, so that any slot can be read with one load.
  [[nodiscard]] uint32_t page_slots() const { return (kPageBytes - 8) * 8 / slot_bits(); }
  [[nodiscard]] uint64_t list_flag() const { return uint64_t{1} << (place_bits - 1); }
  [[nodiscard]] uint64_t lists_offset() const { return pages * kPageBytes; }
  [[nodiscard]] uint64_t directory_offset() const {
    return round_up(lists_offset() + packed_bytes(listed_places, place_bits), kPageBytes);
  }
  [[nodiscard]] uint64_t data_bytes() const { return directory_offset() + pages * sizeof(uint32_t); }
  /// The size for a genome without repeats, which make it smaller.
  [[nodiscard]] uint64_t expected_bytes(uint64_t bases) const;

  bool operator==(const SeedShape&) const = default;
};

}  // namespace shrew
