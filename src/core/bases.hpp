#pragma once

#include <array>
#include <span>
#include <string_view>

#include "core/sizes.hpp"

namespace shrew {

/// A, C, G and T are 0 to 3. Larger codes stand for letters that match nothing.
using Base = uint8_t;
using Bases = std::span<const Base>;

/// SOLiD's colours are coded and searched as bases are. But their other strand is their reverse, with no
/// complement. Converted bases are explained in core/conversion.hpp.
enum class Space : uint8_t { kBases, kColors, kConverted };

inline constexpr Base kBaseCount = 4;
/// N or another IUPAC letter in a read.
inline constexpr Base kAmbiguous = 4;
/// N or another IUPAC letter in the reference. It differs from kAmbiguous so that N never equals N.
inline constexpr Base kAmbiguousReference = 5;
/// A reference position beyond the contig, which no alignment may use.
inline constexpr Base kOutsideContig = 6;

inline constexpr std::array<Base, 256> kBaseOfLetter = [] {
  std::array<Base, 256> table{};
  table.fill(kAmbiguous);
  for (Base base = 0; base < kBaseCount; ++base) table["ACGT"[base]] = base;
  return table;
}();

inline constexpr std::array<char, 256> kComplementOfLetter = [] {
  constexpr std::string_view kLetters = "ACGTRYKMBVDHSW";
  constexpr std::string_view kComplements = "TGCAYRMKVBHDSW";
  std::array<char, 256> table{};
  table.fill('N');
  for (size_t i = 0; i < kLetters.size(); ++i) table[kLetters[i]] = kComplements[i];
  return table;
}();

/// Letters are upper case everywhere past the file readers.
constexpr Base base_of(char letter) { return kBaseOfLetter[static_cast<uint8_t>(letter)]; }
constexpr char letter_of(Base base) { return "ACGTNNN"[base]; }
constexpr Base complement(Base base) { return base < kBaseCount ? 3 - base : base; }
constexpr char complement_letter(char letter) { return kComplementOfLetter[static_cast<uint8_t>(letter)]; }

}  // namespace shrew
