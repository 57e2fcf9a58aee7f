#pragma once

#include <optional>
#include <string_view>

namespace shrew {

/// Takes a decimal number off the front of `text`, whatever the locale. libc++ has no from_chars for this.
[[nodiscard]] std::optional<double> take_real(std::string_view& text);

/// All of `text` as such a number, or nothing.
[[nodiscard]] inline std::optional<double> whole_real(std::string_view text) {
  const std::optional<double> number = take_real(text);
  return text.empty() ? number : std::nullopt;
}

}  // namespace shrew
