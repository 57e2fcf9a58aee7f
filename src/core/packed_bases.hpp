#pragma once

#include <array>
#include <bit>
#include <cstring>
#include <span>
#include <utility>

#include "core/bases.hpp"

namespace shrew {

// Packed bases: base i lies in bits 2(i mod 4) of byte i / 4.

inline constexpr std::array<std::array<Base, 4>, 256> kBasesOfByte = [] {
  std::array<std::array<Base, 4>, 256> table{};
  for (unsigned byte = 0; byte < table.size(); ++byte)
    for (unsigned i = 0; i < 4; ++i) table[byte][i] = byte >> 2 * i & 3;
  return table;
}();

[[nodiscard]] inline Base packed_base(const std::byte* packed, uint64_t index) {
  return static_cast<unsigned>(packed[index / 4]) >> 2 * (index % 4) & 3;
}

/// The 32 bases from number `first` on, the first lowest. Reads no byte that holds none of them.
[[nodiscard]] inline uint64_t packed_word(const std::byte* packed, uint64_t first) {
  uint64_t head = 0;
  uint64_t tail = 0;
  std::memcpy(&head, packed + first / 4, sizeof head);
  std::memcpy(&tail, packed + (first + 3) / 4, sizeof tail);
  return head >> 2 * (first % 4) | tail << 2 * (-first % 4);
}

/// Packs the low two bits of each of eight bytes.
[[nodiscard]] constexpr uint64_t pack_low_bits(uint64_t bytes) {
  bytes &= 0x0303030303030303;
  bytes = (bytes | bytes >> 6) & 0x000F000F000F000F;
  bytes = (bytes | bytes >> 12) & 0x000000FF000000FF;
  return (bytes | bytes >> 24) & 0xFFFF;
}

/// Gives each of the 32 bases of `word` a byte.
inline void unpack_word(uint64_t word, Base* into) {
  using Words = uint64_t __attribute__((vector_size(16)));
  using Bytes = uint8_t __attribute__((vector_size(16)));
  const auto halves = [](Words words, unsigned bits) {
    const uint64_t mask = 0x0101010101010101 * low_bits(bits);
    return std::pair(std::bit_cast<Bytes>(words & mask), std::bit_cast<Bytes>(words >> bits & mask));
  };
  const auto [low, high] = halves(Words{word, 0}, 4);
  const Bytes twos =
      __builtin_shufflevector(low, high, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
  const auto [even, odd] = halves(std::bit_cast<Words>(twos), 2);
  const std::array<Bytes, 2> ones = {
      __builtin_shufflevector(even, odd, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23),
      __builtin_shufflevector(even, odd, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31)};
  std::memcpy(into, ones.data(), sizeof ones);
}

inline constexpr size_t kPackedWordBases = 32;

/// Unpacks the bases from number `first` on. Reads no byte that holds none of them.
inline void unpack_bases(const std::byte* packed, uint64_t first, std::span<Base> into) {
  if (into.size() < kPackedWordBases) {
    for (size_t at = 0; at < into.size(); ++at) into[at] = packed_base(packed, first + at);
    return;
  }
  const size_t last = into.size() - kPackedWordBases;  // This word overlaps the one before.
  for (size_t at = 0; at < last; at += kPackedWordBases)
    unpack_word(packed_word(packed, first + at), &into[at]);
  unpack_word(packed_word(packed, first + last), &into[last]);
}

/// The 32 bases of `word` in reverse order.
[[nodiscard]] constexpr uint64_t reverse_bases(uint64_t word) {
  word = (word >> 2 & 0x3333333333333333) | (word & 0x3333333333333333) << 2;
  word = (word >> 4 & 0x0F0F0F0F0F0F0F0F) | (word & 0x0F0F0F0F0F0F0F0F) << 4;
  return __builtin_bswap64(word);
}

}  // namespace shrew
