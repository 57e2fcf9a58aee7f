#include "sam/sam_header.hpp"

#include <utility>

#include "sam/header_line.hpp"
#include "sam/limits.hpp"
#include "sam/program_lines.hpp"
#include "stream/characters.hpp"
#include "stream/malformed.hpp"
#include "stream/text_buffer.hpp"

namespace shrew {
namespace {

/// Resolves the escapes that bwa accepts in -R and -H.
std::string unescaped(std::string_view text) {
  constexpr std::string_view kEscapes = "tnr\\";
  std::string plain;
  for (size_t i = 0; i < text.size(); ++i) {
    const size_t escape = text[i] == '\\' && i + 1 < text.size() ? kEscapes.find(text[i + 1]) : kEscapes.npos;
    plain += escape == kEscapes.npos ? text[i] : "\t\n\r\\"[escape];
    i += escape != kEscapes.npos;
  }
  return plain;
}

/// `line` with a value in each field that has only a name.
std::string with_gaps_filled(std::string_view line) {
  std::string filled(take_field(line, '\t'));
  while (!line.empty()) {
    const std::string_view field = take_field(line, '\t');
    filled += fmt::format("\t{}{}", field, field.size() == 3 ? "*" : "");
  }
  return filled;
}

void require_valid_line(std::string_view line, bool may_have_gaps = false) {
  if (const std::string_view fault =
          may_have_gaps ? fault_in_line(with_gaps_filled(line)) : fault_in_line(line);
      !fault.empty())
    throw UsageError("{} is not a valid header line: {}", excerpt(line), fault);
}

std::string read_header_file(const std::string& path) {
  ByteReader bytes(path);
  TextBuffer buffer(bytes);
  std::string text;
  try {
    for (; buffer.has_more(); buffer.consume(buffer.view().size())) {
      if (text.size() + buffer.view().size() > kMaxHeaderLinesBytes)
        throw Malformed("the header lines exceed the limit of {}", format_size(kMaxHeaderLinesBytes));
      text += buffer.view();
    }
  } catch (const Malformed& fault) {
    bytes.refuse(0, {}, fault.what());
  }
  if (text.starts_with(kByteOrderMark)) text.erase(0, kByteOrderMark.size());
  return text;
}

}  // namespace

std::string doubt_about_name(std::string_view name) {
  if (name.find_first_of("\\,\"'`()[]{}<>") == std::string_view::npos && fits_in_list(name)) return {};
  return fmt::format(
      "contig names such as {} hold brackets, quotes or separators, which some tools refuse; hits on a "
      "contig with ',' or ';' in its name are left out of SA and XA",
      excerpt(name));
}

void read_header_files(HeaderOptions& options) {
  for (std::string& line_or_file : options.extra_lines) {
    if (line_or_file.starts_with('@')) continue;
    const std::string text = read_header_file(std::exchange(line_or_file, {}));
    for (std::string_view rest = text; !rest.empty();) {
      const std::string_view line = trimmed(take_field(rest, '\n'));
      if (line.empty()) continue;
      require_valid_line(line);
      for (const char character : line) line_or_file.append(character == '\\' ? 2 : 1, character);
      line_or_file += '\n';
    }
  }
  std::erase(options.extra_lines, "");
}

SamHeader::SamHeader(const HeaderOptions& options)
    : options_(options), first_line_(options.dialect.first_line) {
  if (options.read_group.empty()) {
    for (std::string_view rest = options.input_lines; !rest.empty();)
      if (const std::string_view line = take_field(rest, '\n'); line.starts_with("@RG"))
        last_lines_.append(line) += '\n';
  }
  if (!options.dialect.read_group_is_last) add_read_group();
  for (const std::string& line_or_file : options.extra_lines) add_extra_lines(line_or_file);
  if (options.dialect.read_group_is_last) add_read_group();
  if (!users_contig_lines_.empty()) check_users_contigs();
  add_programs();
  if (options.sorted) state_sort_order();
}

void SamHeader::state_sort_order() {
  const std::string before = std::exchange(first_line_, {});
  for (std::string_view rest = std::string_view(before).substr(0, before.size() - 1); !rest.empty();) {
    const std::string_view field = take_field(rest, '\t');
    if (!field.starts_with("SO:") && !field.starts_with("GO:") && !field.starts_with("SS:"))
      first_line_.append(field) += '\t';
  }
  first_line_ += "SO:coordinate\n";
}

uint64_t SamHeader::most_added_bytes(const HeaderOptions& options) {
  constexpr uint64_t kOwnText = 256;
  constexpr uint64_t kLongestEscape = 4;
  constexpr uint64_t kForEachInputLine = 64;  // For finding its place in the chain.
  const std::string& input = options.input_lines;
  uint64_t bytes =
      options.read_group.size() + input.size() + kForEachInputLine * std::ranges::count(input, '\n') +
      ProgramLines::most_chains(input) *
          (kOwnText + options.other_program.size() + kLongestEscape * options.command_line.size());
  for (const std::string& line_or_file : options.extra_lines) {
    std::error_code no_plain_file;
    const uint64_t size = line_or_file.starts_with('@')
                              ? line_or_file.size() + 1
                              : std::filesystem::file_size(line_or_file, no_plain_file);
    bytes += no_plain_file || line_or_file.ends_with(".gz") ? kMaxHeaderLinesBytes
                                                            : std::min<uint64_t>(size, kMaxHeaderLinesBytes);
  }
  return bytes;
}

void SamHeader::add_read_group() {
  if (options_.read_group.empty()) return;
  std::string line = unescaped(options_.read_group);
  if (!line.starts_with("@RG"))
    throw UsageError("the read group {} must start with @RG, as in '@RG\\tID:lane1\\tSM:sample'",
                     excerpt(line));
  // A field without even a name says nothing, and htslib would refuse the header.
  for (size_t at = 0; options_.read_group_may_have_gaps && (at = line.find("\t\t")) != line.npos;)
    line.erase(at, 1);
  add_line(line, options_.read_group_may_have_gaps);
  read_group_id_ = field_value(trimmed(line), "ID");
}

void SamHeader::add_extra_lines(const std::string& line_or_file) {
  const std::string text =
      line_or_file.starts_with('@') ? unescaped(line_or_file) : read_header_file(line_or_file);
  for (std::string_view rest = text; !rest.empty();) {
    if (const std::string_view line = take_field(rest, '\n'); !trimmed(line).empty()) add_line(line);
  }
}

void SamHeader::add_line(std::string_view line, bool may_have_gaps) {
  line = trimmed(line);
  require_valid_line(line, may_have_gaps);
  const std::string_view type = line.substr(0, 3);
  if (type == "@RG" || type == "@PG") {
    const std::string_view id = field_value(line, "ID");
    const std::string_view earlier = line_with_id(type, id);
    if (earlier == line) return;
    if (!earlier.empty()) throw UsageError("two different {} lines have the ID {}", type, excerpt(id));
  }
  if (type == "@HD") first_line_.clear();
  std::string& lines = type == "@HD" ? first_line_ : type == "@SQ" ? users_contig_lines_ : last_lines_;
  lines += line;
  lines += '\n';
}

std::string_view SamHeader::line_with_id(std::string_view type, std::string_view id) const {
  for (std::string_view rest = last_lines_; !rest.empty();) {
    const std::string_view line = take_field(rest, '\n');
    if (line.starts_with(type) && field_value(line, "ID") == id) return line;
  }
  return {};
}

std::string SamHeader::read_groups() const {
  std::string lines;
  for (std::string_view rest = last_lines_; !rest.empty();)
    if (const std::string_view line = take_field(rest, '\n'); line.starts_with("@RG"))
      lines.append(line) += '\n';
  return lines;
}

void SamHeader::add_programs() {
  ProgramLines programs(options_.input_lines, last_lines_);
  std::string own =
      fmt::format("@PG\tID:{0}\tPN:{0}\tVN:{1}", options_.dialect.program, options_.dialect.version);
  if (!options_.command_line.empty()) own += "\tCL:" + escaped(options_.command_line);
  program_id_ = programs.add(own);
  if (!options_.other_program.empty()) {
    std::string_view given = options_.other_program;
    if (given.ends_with('\n')) given.remove_suffix(1);
    const std::string other = with_escaped_command(given);
    require_valid_line(other);
    other_program_id_ = programs.add(other);
  }
  last_lines_ += programs.text();
}

/// As in bwa, @SQ lines from the user stand in for the index's, so that they can say more about each contig.
void SamHeader::check_users_contigs() const {
  std::string_view rest = users_contig_lines_;
  if (const size_t count = std::ranges::count(rest, '\n'); count != contig_count())
    throw UsageError("{} @SQ lines were given, but the index has {} contigs", count, contig_count());
  for (size_t number = 0; number < contig_count(); ++number) {
    const std::string_view line = take_field(rest, '\n');
    const HeaderContig expected = contig(number);
    const std::string_view md5 = field_value(line, "M5");
    if (field_value(line, "SN") != expected.name ||
        parse_number<uint64_t>(field_value(line, "LN")) != expected.length ||
        (!md5.empty() && md5 != expected.md5))
      throw UsageError("the header line {} does not describe contig {} of the index: SN:{} LN:{} M5:{}",
                       excerpt(line), number + 1, expected.name, expected.length, expected.md5);
  }
}

void SamHeader::emit_text(const std::function<void(std::string_view)>& emit) const {
  emit(first_line_);
  std::string_view users_lines = users_contig_lines_;
  std::string line;
  for (size_t number = 0; number < contig_count(); ++number) {
    const HeaderContig described = contig(number);
    line = take_field(users_lines, '\n');
    const bool lacks_md5 = options_.dialect.completes_contigs && field_value(line, "M5").empty();
    const bool lacks_alt =
        line.empty() || (options_.dialect.completes_contigs && field_value(line, "AH").empty());
    if (line.empty()) line = fmt::format("@SQ\tSN:{}\tLN:{}", described.name, described.length);
    if (lacks_md5 && !described.md5.empty()) line.append("\tM5:").append(described.md5);
    if (described.is_alt && lacks_alt) line += "\tAH:*";
    emit(line += '\n');
  }
  emit(last_lines_);
}

uint64_t SamHeader::text_bytes() const {
  uint64_t bytes = 0;
  emit_text([&](std::string_view text) { bytes += text.size(); });
  return bytes;
}

}  // namespace shrew
