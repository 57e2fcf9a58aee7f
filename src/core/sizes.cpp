#include "core/sizes.hpp"

#include <cctype>
#include <charconv>
#include <cmath>

#include "core/error.hpp"

namespace shrew {

uint64_t parse_size(std::string_view text) {
  double number = 0;
  const char* const text_end = text.data() + text.size();
  const auto [number_end, status] = std::from_chars(text.data(), text_end, number, std::chars_format::fixed);
  std::string unit(number_end, text_end);
  for (char& letter : unit) letter = static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));

  constexpr std::string_view kPrefixes = "KMGT";
  const size_t prefix = unit.empty() ? std::string_view::npos : kPrefixes.find(unit[0]);
  if (prefix != std::string_view::npos) {
    number = std::ldexp(number, 10 * static_cast<int>(prefix + 1));
    unit.erase(0, unit.ends_with("IB") ? 2 : 1);
  }
  const bool in_range = number >= 1 && number < 0x1p62;
  if (status != std::errc() || !in_range || !(unit.empty() || unit == "B"))
    throw UsageError("'{}' is not a size; write it like 192M or 2G", text);
  return static_cast<uint64_t>(number);
}

std::string format_size(uint64_t bytes) {
  if (bytes < kMiB) return fmt::format("{}K", divide_up(bytes, kKiB));
  if (bytes < kGiB) return fmt::format("{}M", divide_up(bytes, kMiB));
  const uint64_t tenths = divide_up(divide_up(bytes, kMiB) * 10, kKiB);
  return tenths % 10 == 0 ? fmt::format("{}G", tenths / 10) : fmt::format("{}.{}G", tenths / 10, tenths % 10);
}

}  // namespace shrew
