#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>

#include "core/reals.hpp"
#include "core/sizes.hpp"

namespace shrew {

/// Sixteen bytes in one register, on every architecture that shrew runs on.
using ByteVector [[gnu::vector_size(16)]] = uint8_t;

inline ByteVector load_bytes(const char* from) {
  ByteVector bytes;
  std::memcpy(&bytes, from, sizeof bytes);
  return bytes;
}

/// Whether `accepts` holds for all of `text`. It is called with single bytes and with ByteVectors, so it
/// joins comparisons with | and &.
template <class Predicate>
bool all_bytes(std::string_view text, Predicate accepts) {
  constexpr size_t kWidth = sizeof(ByteVector);
  if (text.size() < kWidth)
    return std::ranges::all_of(text, [&](uint8_t byte) { return accepts(byte) != 0; });
  // The last vector overlaps the one before it, which spares a scalar tail.
  auto accepted = accepts(load_bytes(&text[text.size() - kWidth]));
  for (size_t i = 0; i + kWidth < text.size(); i += kWidth) accepted &= accepts(load_bytes(&text[i]));
  uint64_t halves[2];
  std::memcpy(halves, &accepted, sizeof halves);
  return (halves[0] & halves[1]) == ~uint64_t{0};
}

/// The upper-case IUPAC letter that a character stands for, or 0.
inline constexpr std::array<char, 256> kLetterOfCharacter = [] {
  std::array<char, 256> table{};
  for (const char letter : std::string_view("ACGTRYKMSWBDHVN")) table[letter] = table[letter | 0x20] = letter;
  table['U'] = table['u'] = 'T';
  table['X'] = table['x'] = 'N';  // What some repeat maskers write.
  return table;
}();

/// Only A, C, G, T and N, in upper case.
inline bool is_plain_dna(std::string_view text) {
  return all_bytes(text,
                   [](auto c) { return (c == 'A') | (c == 'C') | (c == 'G') | (c == 'T') | (c == 'N'); });
}

/// Only printable ASCII, without spaces: what SAM allows as qualities.
inline bool is_graphic(std::string_view text) {
  return all_bytes(text, [](auto c) { return (c >= '!') & (c <= '~'); });
}

/// Only printable ASCII and spaces: what SAM allows in a text field.
inline bool is_printable(std::string_view text) {
  return all_bytes(text, [](auto c) { return (c >= ' ') & (c <= '~'); });
}

inline bool has_control_characters(std::string_view text) {
  return !all_bytes(text, [](auto c) { return (c >= ' ') & (c != 0x7f); });
}

/// Pairs of upper-case hexadecimal digits.
inline bool is_hex_bytes(std::string_view text) {
  return text.size() % 2 == 0 && text.find_first_not_of("0123456789ABCDEF") == std::string_view::npos;
}

constexpr bool is_blank(char c) { return c == ' ' || c == '\t'; }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_alphabetic(char c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; }

constexpr std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

/// `text` up to its first space or tab.
inline std::string_view first_word(std::string_view text) {
  text = text.substr(0, text.find(' '));
  return text.substr(0, text.find('\t'));
}

/// Removes from `text` its first field and the separator after it, and returns that field.
constexpr std::string_view take_field(std::string_view& text, char separator) {
  const std::string_view field = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(text.size(), field.size() + 1));
  return field;
}

inline void copy_reversed(std::string_view text, char* out) {
  for (uint64_t word = 0; text.size() >= sizeof word; text.remove_suffix(sizeof word), out += sizeof word) {
    std::memcpy(&word, &text[text.size() - sizeof word], sizeof word);
    word = __builtin_bswap64(word);
    std::memcpy(out, &word, sizeof word);
  }
  std::ranges::reverse_copy(text, out);
}

/// All of `text` as a number, or nothing.
template <class Number>
std::optional<Number> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  if constexpr (std::is_floating_point_v<Number>) {
    const std::optional<double> real = whole_real(text);
    if (!real || std::isinf(static_cast<Number>(*real)) != std::isinf(*real)) return std::nullopt;
    return static_cast<Number>(*real);
  } else {
    Number number{};
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
    return number;
  }
}

/// Appends `text` as a SAM tag can hold it: with a space for each tab, and '?' for what is not printable.
inline void append_printable(std::string_view text, std::string& to) {
  for (const char character : text)
    to += is_printable({&character, 1}) ? character : character == '\t' ? ' ' : '?';
}

}  // namespace shrew
