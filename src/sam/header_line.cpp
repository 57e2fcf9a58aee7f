#include "sam/header_line.hpp"

#include <fmt/format.h>

#include "stream/characters.hpp"

namespace shrew {

std::string escaped(std::string_view text) {
  std::string safe;
  for (const char character : text) {
    if (character == '\t' || character == '\n') {
      safe += character == '\t' ? "\\t" : "\\n";
    } else if (has_control_characters({&character, 1})) {
      safe += fmt::format("\\x{:02x}", static_cast<int>(character));
    } else {
      safe += character;
    }
  }
  return safe;
}

std::string_view field_value(std::string_view line, std::string_view key) {
  take_field(line, '\t');
  while (!line.empty()) {
    const std::string_view field = take_field(line, '\t');
    if (field.size() >= 3 && field.starts_with(key) && field[2] == ':') return field.substr(3);
  }
  return {};
}

std::string_view fault_in_line(std::string_view line) {
  std::string_view fields = line;
  const std::string_view type = take_field(fields, '\t');
  if (type != "@HD" && type != "@SQ" && type != "@RG" && type != "@PG" && type != "@CO")
    return "it must start with @HD, @SQ, @RG, @PG or @CO and a tab (in a shell, write '\\t' in quotes)";
  if (fields.empty()) return "it has no fields";
  while (!fields.empty()) {
    const std::string_view field = take_field(fields, '\t');
    if (has_control_characters(field)) return "it holds a line end or another control character";
    if (type != "@CO" && (field.size() < 4 || !is_alphabetic(field[0]) || field[2] != ':'))
      return "each field must look like XX:value";
  }
  if ((type == "@RG" || type == "@PG") && field_value(line, "ID").empty()) return "it has no ID field";
  if (type == "@HD" && field_value(line, "VN").empty()) return "it has no VN field";
  return {};
}

std::string with_field(std::string_view line, std::string_view key, std::string_view value) {
  const size_t old = line.find(fmt::format("\t{}:", key));
  const size_t begin = std::min(old != line.npos ? old : line.find("\tCL:"), line.size());
  const size_t end = old != line.npos ? std::min(line.find('\t', old + 1), line.size()) : begin;
  return std::string(line).replace(begin, end - begin,
                                   value.empty() ? "" : fmt::format("\t{}:{}", key, value));
}

std::string with_escaped_command(std::string_view line) {
  const size_t command = line.find("\tCL:");
  if (command == line.npos) return std::string(line);
  return std::string(line.substr(0, command + 1)) + escaped(line.substr(command + 1));
}

}  // namespace shrew
