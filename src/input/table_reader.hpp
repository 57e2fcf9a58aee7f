#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "core/sizes.hpp"

namespace shrew {

/// The rows of a table, as a spreadsheet saves it. A cell in double quotes may hold separators and line ends.
class TableReader {
 public:
  struct Row {
    uint64_t line;                   ///< Where it starts, from 1.
    std::vector<std::string> cells;  ///< Without their quotes and padding.
    /// A quote runs to the end of the text, or into the middle of a cell on another line.
    bool has_open_quote = false;
  };

  /// The whole text of a file, in UTF-8 and with line feeds.
  [[nodiscard]] static std::string load(const std::filesystem::path& path);

  /// `text` must outlive it. Its first line has the number `line`.
  TableReader(std::string_view text, char separator, uint64_t line)
      : rest_(text), separator_(separator), line_(line) {}

  [[nodiscard]] std::optional<Row> next();

 private:
  void skip_padding();
  /// False if the text ends first.
  [[nodiscard]] bool take_quoted(std::string& cell);

  std::string_view rest_;
  char separator_;
  uint64_t line_;
};

}  // namespace shrew
