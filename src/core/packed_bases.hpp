#pragma once

#include <array>
#include <cstring>
#include <span>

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

/// Unpacks the bases from number `first` on. Reads no byte that holds none of them.
inline void unpack_bases(const std::byte* packed, uint64_t first, std::span<Base> into) {
  size_t done = 0;
  for (; done < into.size() && (first + done) % 4 != 0; ++done)
    into[done] = packed_base(packed, first + done);
  for (const std::byte* byte = packed + (first + done) / 4; done + 4 <= into.size(); done += 4)
    std::memcpy(&into[done], kBasesOfByte[static_cast<uint8_t>(*byte++)].data(), 4);
  for (; done < into.size(); ++done) into[done] = packed_base(packed, first + done);
}

/// The 32 bases of `word` in reverse order.
[[nodiscard]] constexpr uint64_t reverse_bases(uint64_t word) {
  word = (word >> 2 & 0x3333333333333333) | (word & 0x3333333333333333) << 2;
  word = (word >> 4 & 0x0F0F0F0F0F0F0F0F) | (word & 0x0F0F0F0F0F0F0F0F) << 4;
  return __builtin_bswap64(word);
}

}  // namespace shrew
