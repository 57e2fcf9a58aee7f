#pragma once

#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "core/sizes.hpp"

namespace shrew {

/// The history of a file: the @PG and @CO lines of its input, and then the programs that write it. Each @PG
/// line has an ID of its own, and each PP names one of them.
class ProgramLines {
 public:
  /// Lines of other kinds are ignored. `users_lines` are written elsewhere, and keep their IDs.
  ProgramLines(std::string_view input_lines, std::string_view users_lines);

  /// The most copies that add() would make of a line.
  [[nodiscard]] static uint64_t most_chains(std::string_view input_lines);

  /// Adds a valid @PG line at the end of each chain, as samtools does. Returns the ID of the first copy.
  std::string add(std::string_view line);
  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  /// `id`, with a number after it if it is taken.
  std::string claim(std::string_view id);
  void link(const std::vector<std::string>& lines, const std::set<std::string_view>& written_elsewhere);

  std::set<std::string, std::less<>> ids_;
  std::vector<std::string> chain_ends_;
  std::string text_;
};

}  // namespace shrew
