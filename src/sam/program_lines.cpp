#include "sam/program_lines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "sam/header_line.hpp"
#include "stream/characters.hpp"

namespace shrew {
namespace {

constexpr std::string_view kProgram = "@PG\t";
constexpr std::string_view kComment = "@CO\t";
/// A file that was merged from more than so many gets no copy of the command line for the earlier ones.
constexpr size_t kMostChains = 16;

/// An input's line, in a form that every reader takes. If it is beyond repair, it becomes a comment.
std::string mended(std::string_view line) {
  const size_t command = line.starts_with(kProgram) ? line.find("\tCL:") : line.npos;
  const bool quotes_read_group = command != line.npos && line.find("@RG\t", command) != line.npos;
  if (!quotes_read_group && fault_in_line(line).empty()) return std::string(line);
  if (std::string repaired = with_escaped_command(line); fault_in_line(repaired).empty()) return repaired;
  return std::string(kComment) + escaped(line.starts_with(kComment) ? line.substr(kComment.size()) : line);
}

}  // namespace

ProgramLines::ProgramLines(std::string_view input_lines, std::string_view users_lines) {
  std::set<std::string_view> written_elsewhere;
  while (!users_lines.empty()) {
    const std::string_view line = take_field(users_lines, '\n');
    if (line.starts_with(kProgram)) ids_.emplace(field_value(line, "ID"));
    if (!input_lines.empty() && (line.starts_with(kProgram) || line.starts_with(kComment)))
      written_elsewhere.insert(line);
  }

  // A file that repeats an ID, or two files that share one, mean the latest line that had it.
  std::map<std::string, std::string, std::less<>> renamed;
  std::vector<std::string> lines;
  while (!input_lines.empty()) {
    const std::string_view given = trimmed(take_field(input_lines, '\n'));
    if (!given.starts_with(kProgram) && !given.starts_with(kComment)) continue;
    std::string& line = lines.emplace_back(mended(given));
    if (!line.starts_with(kProgram) || written_elsewhere.contains(line)) continue;
    if (const auto found = renamed.find(field_value(line, "PP")); found != renamed.end())
      line = with_field(line, "PP", found->second);
    const std::string id(field_value(line, "ID"));
    // Numbering by place finds a free ID at once, however many lines share this one.
    if (ids_.insert(id).second) continue;
    line = with_field(line, "ID", renamed[id] = claim(fmt::format("{}.{}", id, lines.size())));
  }
  link(lines, written_elsewhere);
}

void ProgramLines::link(const std::vector<std::string>& lines,
                        const std::set<std::string_view>& written_elsewhere) {
  std::set<std::string_view> followed;
  for (const std::string& line : lines) {
    const std::string_view previous = line.starts_with(kProgram) ? field_value(line, "PP") : "";
    followed.insert(previous);
    if (written_elsewhere.contains(line)) continue;
    text_ += previous.empty() || ids_.contains(previous) ? line : with_field(line, "PP", "");
    text_ += '\n';
  }
  for (const std::string& line : lines)
    if (line.starts_with(kProgram) && followed.insert(field_value(line, "ID")).second)
      chain_ends_.emplace_back(field_value(line, "ID"));
  if (chain_ends_.size() > kMostChains)
    chain_ends_.erase(chain_ends_.begin(), chain_ends_.end() - kMostChains);
  if (chain_ends_.empty()) chain_ends_.emplace_back();
}

uint64_t ProgramLines::most_chains(std::string_view input_lines) {
  uint64_t programs = 0;
  while (!input_lines.empty()) programs += take_field(input_lines, '\n').starts_with(kProgram) ? 1 : 0;
  return std::clamp<uint64_t>(programs, 1, kMostChains);
}

std::string ProgramLines::claim(std::string_view id) {
  std::string free(id);
  for (int copy = 1; !ids_.insert(free).second; ++copy) free = fmt::format("{}.{}", id, copy);
  return free;
}

std::string ProgramLines::add(std::string_view line) {
  for (std::string& end : chain_ends_) {
    const std::string id = claim(field_value(line, "ID"));
    text_ += with_field(with_field(line, "ID", id), "PP", end) + '\n';
    end = id;
  }
  return chain_ends_.front();
}

}  // namespace shrew
