// Single lines of a SAM header, without their line feeds.

#pragma once

#include <string>
#include <string_view>

namespace shrew {

/// The value of a header line's field, or nothing.
[[nodiscard]] std::string_view field_value(std::string_view line, std::string_view key);
/// `line` with another value for a field, or without the field if `value` is empty. A new one goes before CL.
[[nodiscard]] std::string with_field(std::string_view line, std::string_view key, std::string_view value);
/// Why `line` is not a header line. Empty if it is one.
[[nodiscard]] std::string_view fault_in_line(std::string_view line);
/// `text` with escapes for its tabs, line ends and control characters, so that one field can hold it.
[[nodiscard]] std::string escaped(std::string_view text);
/// Mappers copy their command line into CL as it is, tabs and all. This escapes all from CL on.
[[nodiscard]] std::string with_escaped_command(std::string_view line);

}  // namespace shrew
