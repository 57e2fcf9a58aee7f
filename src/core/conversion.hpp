// Bisulfite and EM-seq turn each unmethylated C into T. Such a read is searched with its other Cs turned into
// T as well, in a reference that is converted likewise. The copy of that strand which a sequencer may read
// instead has G turned into A. So a converted reference holds each contig twice, once in each conversion.

#pragma once

#include <array>
#include <string_view>

#include "core/bases.hpp"

namespace shrew {

enum class Conversion : uint8_t { kNone, kCToT, kGToA };

/// The same conversion, seen from the other strand.
[[nodiscard]] constexpr Conversion opposite(Conversion conversion) {
  if (conversion == Conversion::kNone) return conversion;
  return conversion == Conversion::kCToT ? Conversion::kGToA : Conversion::kCToT;
}

[[nodiscard]] constexpr Base base_before(Conversion conversion) {
  return base_of(conversion == Conversion::kCToT ? 'C' : 'G');
}
[[nodiscard]] constexpr Base base_after(Conversion conversion) {
  return base_of(conversion == Conversion::kCToT ? 'T' : 'A');
}

/// Converts a word of packed bases. In binary, C to T is 01 to 11, and G to A is 10 to 00.
[[nodiscard]] constexpr uint64_t converted_word(uint64_t bases, Conversion conversion) {
  constexpr uint64_t kHigherBits = 0xAAAAAAAAAAAAAAAA;
  if (conversion == Conversion::kNone) return bases;
  return conversion == Conversion::kCToT ? bases | (bases << 1 & kHigherBits)
                                         : bases & (bases << 1 | ~kHigherBits);
}

inline void convert(std::span<Base> bases, Conversion conversion) {
  const Base before = base_before(conversion);
  const Base after = base_after(conversion);
  for (Base& base : bases) base = base == before ? after : base;
}

/// Which strands the first reads of a library come from. Mates always have the opposite conversion.
enum class Protocol : uint8_t { kUntreated, kDirectional, kPbat, kNonDirectional };

/// The bases of a read or a pair that would be rare after each conversion of its first read.
struct RareBases {
  RareBases(std::string_view read, std::string_view mate);

  size_t after_c_to_t;
  size_t after_g_to_a;
};

/// That of the first read. `mate` may be empty.
[[nodiscard]] Conversion conversion_of(Protocol protocol, std::string_view read, std::string_view mate);

}  // namespace shrew
