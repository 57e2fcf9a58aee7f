#include "cli/arguments.hpp"

#include <CLI/CLI.hpp>

#include "cli/console.hpp"
#include "cli/man_page.hpp"

namespace shrew {

void Arguments::positional(const std::string& name, const std::string& help, std::filesystem::path& into,
                           bool required) {
  command_
      .add_option_function<std::string>(
          name, [&into](const std::string& value) { into = value; }, help)
      ->type_name("")
      ->required(required);
}

void Arguments::positionals(const std::string& name, const std::string& help,
                            std::vector<std::string>& into) {
  const auto take_all = [&into](const CLI::results_t& values) {
    into = values;
    return true;
  };
  command_.add_option(name, take_all, help)->expected(1, -1)->allow_extra_args()->required();
}

void Arguments::flag(const std::string& names, const std::string& help, bool& into) {
  command_
      .add_flag_callback(
          names, [&into] { into = true; }, help)
      ->group(section_);
}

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

std::vector<std::string_view> Arguments::split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (size_t end = 0; (end = text.find(separator)) != std::string_view::npos; text.remove_prefix(end + 1))
    parts.push_back(text.substr(0, end));
  parts.push_back(text);
  return parts;
}

Command* parse_command_line(int argc, char** argv, const std::vector<CommandEntry>& commands) {
  CLI::App app("Maps DNA reads to a genome whose index is larger than memory.", "shrew");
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
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return nullptr;
  } catch (const CLI::ParseError& error) {
    const std::string command =
        app.get_subcommands().empty() ? "" : app.get_subcommands().front()->get_name() + " ";
    throw UsageError("{}; see 'shrew {}--help'", error.what(), command);
  }
  for (const CommandEntry& entry : commands)
    if (app.got_subcommand(entry.name)) return entry.command.get();
  throw UsageError("a command is needed\n{}", app.help());
}

}  // namespace shrew
