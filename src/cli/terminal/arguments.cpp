#include "cli/terminal/arguments.hpp"

#include <CLI/CLI.hpp>
#include <span>

#include "cli/terminal/console.hpp"
#include "cli/terminal/help_layout.hpp"
#include "cli/terminal/man_page.hpp"
#include "stream/characters.hpp"

#include "core/reals.hpp"

namespace shrew {
namespace {

/// CLI11 takes an unknown option that starts with a digit for a negative number, and so for a positional.
std::string as_file_name(const std::string& word) {
  std::error_code ignored;
  if (word.size() > 1 && word[0] == '-' && is_digit(word[1]) && !std::filesystem::exists(word, ignored))
    throw UsageError("this command has no option {}", word.substr(0, 2));
  return word;
}

/// In `map`, -h asks for the help. With a number it is meant as bwa's, and help would end up in a SAM file.
void refuse_xa_limit_as_help(std::span<const std::string> words) {
  for (size_t i = 0; i < words.size(); ++i) {
    const std::string joined = words[i] + (i + 1 < words.size() ? words[i + 1] : "");
    const size_t at = joined.find_first_not_of("15CMPSVYajpqu", 1);
    if (joined.starts_with('-') && at < words[i].size() && joined[at] == 'h' && is_digit(joined[at + 1]))
      throw UsageError("-h asks for the help here; for bwa's -h, use 'shrew map --xa-limit' or 'shrew mem'");
  }
}

}  // namespace

void Arguments::positional(const std::string& name, const std::string& help, std::filesystem::path& into,
                           bool required) {
  command_
      .add_option_function<std::string>(
          name, [&into](const std::string& value) { into = as_file_name(value); }, help)
      ->type_name("")
      ->required(required);
}

void Arguments::positionals(const std::string& name, const std::string& help,
                            std::vector<std::string>& into) {
  const auto take_all = [&into](const CLI::results_t& values) {
    std::ranges::transform(values, std::back_inserter(into), as_file_name);
    return true;
  };
  command_.add_option(name, take_all, help)->expected(1, -1)->allow_extra_args()->required();
}

void Arguments::flag(const std::string& names, const std::string& help, bool& into) {
  flag(names, help, [&into] { into = true; });
}

void Arguments::flag(const std::string& names, const std::string& help,
                     const std::function<void()>& on_given) {
  command_.add_flag_callback(names, on_given, help)->group(section_);
}

void Arguments::free_short_help() { command_.set_help_flag("--help", "Print this help message and exit"); }

void Arguments::option(const std::string& names, const std::string& value_name, const std::string& help,
                       const Handler& handler) {
  const auto take_each = [names, handler](const CLI::results_t& values) {
    try {
      for (const std::string& value : values) handler(value);
    } catch (const UsageError& error) {
      throw UsageError("{}: {}", split(names, ',').back(), error.what());
    }
    return true;
  };
  command_.add_option(names, take_each, help)->type_name(value_name)->take_all()->group(section_);
}

int64_t Arguments::parse_number(std::string_view text, int64_t least, int64_t most) {
  int64_t number = 0;
  const auto [end, status] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (status != std::errc() || end != text.data() + text.size() || number < least || number > most)
    throw UsageError("'{}' is not a whole number from {} to {}", text, least, most);
  return number;
}

double Arguments::parse_real(std::string_view text) {
  const double number = whole_real(text).value_or(-1);
  if (!(number >= 0)) throw UsageError("'{}' is not a number of 0 or more", text);
  return number;
}

std::vector<std::string_view> Arguments::split_numbers(std::string_view text) {
  const size_t at = text.find_first_of(",:;/_|");
  return split(text, at == std::string_view::npos ? ',' : text[at]);
}

std::vector<std::string_view> Arguments::split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (size_t end = 0; (end = text.find(separator)) != std::string_view::npos; text.remove_prefix(end + 1))
    parts.push_back(text.substr(0, end));
  parts.push_back(text);
  return parts;
}

Command* parse_command_line(const std::string& program, std::vector<std::string> words,
                            const std::vector<CommandEntry>& commands) {
  CLI::App app("Maps DNA reads to a genome whose index is larger than memory.", program);
  lay_out_help(app);
  app.set_version_flag("--version", "shrew " SHREW_VERSION);
  app.add_flag_callback(
      "--man",
      [&] {
        print_results(man_page(app));
        throw CLI::Success();
      },
      "Print the manual page, in roff");
  app.require_subcommand(0, 1);
  for (const CommandEntry& entry : commands) {
    Arguments arguments(*app.add_subcommand(entry.name, entry.summary)->group("Commands"));
    entry.command->declare(arguments);
  }
  if (!words.empty() && words[0] == "help") {
    words.erase(words.begin());
    words.emplace_back("--help");
  }
  if (!words.empty() && (words[0] == "map" || words[0] == "filter")) refuse_xa_limit_as_help(words);
  try {
    std::ranges::reverse(words);  // As CLI11 wants them.
    app.parse(words);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return nullptr;
  } catch (const CLI::ParseError& error) {
    const std::string command =
        app.get_subcommands().empty() ? "" : app.get_subcommands().front()->get_name() + " ";
    throw UsageError("{}; see '{} {}--help'", error.what(), program, command);
  }
  for (const CommandEntry& entry : commands)
    if (app.got_subcommand(entry.name)) return entry.command.get();
  throw UsageError("a command is needed\n{}", app.help());
}

}  // namespace shrew
