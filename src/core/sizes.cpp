#include "core/sizes.hpp"

#include <cctype>
#include <cmath>

#include "core/error.hpp"
#include "core/reals.hpp"

namespace shrew {

uint64_t parse_size(std::string_view text) {
  std::string_view rest = text.substr(0, text.find_first_of("eE"));  // No size has an exponent.
  const size_t length = rest.size();
  double number = take_real(rest).value_or(0);
  std::string unit(text.substr(length - rest.size()));
  for (char& letter : unit) letter = static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));

  constexpr std::string_view kPrefixes = "KMGT";
  const size_t prefix = unit.empty() ? std::string_view::npos : kPrefixes.find(unit[0]);
  if (prefix != std::string_view::npos) {
    number = std::ldexp(number, 10 * static_cast<int>(prefix + 1));
    unit.erase(0, unit.ends_with("IB") ? 2 : 1);
  }
  const bool in_range = number >= 1 && number < 0x1p62;
  if (!in_range || !(unit.empty() || unit == "B"))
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
