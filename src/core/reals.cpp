#include "core/reals.hpp"

#include <cerrno>
#include <clocale>
#include <cstdlib>
#include <string>
#if __has_include(<xlocale.h>)
#include <xlocale.h>
#endif

namespace shrew {

std::optional<double> take_real(std::string_view& text) {
  static const auto c_locale = ::newlocale(LC_ALL_MASK, "C", nullptr);
  // strtod would skip blanks, and take a plus sign and hexadecimal digits.
  const std::string digits(text.substr(0, text.find_first_of(" \t\n\v\f\rxX")));
  if (digits.starts_with('+')) return std::nullopt;
  char* end = nullptr;
  errno = 0;
  const double number = ::strtod_l(digits.c_str(), &end, c_locale);
  if (end == digits.c_str() || errno == ERANGE) return std::nullopt;
  text.remove_prefix(end - digits.c_str());
  return number;
}

}  // namespace shrew
