#pragma once

#include <charconv>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/error.hpp"

namespace CLI {
class App;
}

namespace shrew {

/// `mem` is `map` with bwa's meaning for the few options in which the two differ. `aln` needs more letters
/// for bwa's.
enum class Spelling : uint8_t { kShrew, kBwa, kAln };

/// The arguments of one command. It wraps CLI11, so that only one file pays for compiling that.
/// A handler that throws UsageError has the option's name put before its message.
class Arguments {
 public:
  using Handler = std::function<void(const std::string&)>;

  /// The most for an option that has no limit of its own.
  static constexpr int64_t kHuge = INT32_MAX;

  explicit Arguments(CLI::App& command) : command_(command) {}

  /// The heading that the next options appear under in the help.
  void section(std::string heading) { section_ = std::move(heading); }
  void positional(const std::string& name, const std::string& help, std::filesystem::path& into,
                  bool required = true);
  void positionals(const std::string& name, const std::string& help, std::vector<std::string>& into);
  void flag(const std::string& names, const std::string& help, bool& into);
  void flag(const std::string& names, const std::string& help, const std::function<void()>& on_given);
  /// Leaves only --help to ask for the help.
  void free_short_help();
  /// `handler` is called each time the option is given.
  void option(const std::string& names, const std::string& value_name, const std::string& help,
              const Handler& handler);

  template <class Text>
  void text(const std::string& names, const std::string& value_name, const std::string& help, Text& into) {
    option(names, value_name, help, [&into](const std::string& value) { into = value; });
  }
  /// `into` is a whole number, or an optional one.
  template <class Number>
  void number(const std::string& names, const std::string& help, Number& into, int64_t least, int64_t most) {
    option(names, "N", help,
           [&into, least, most](const std::string& value) { into = parse_number(value, least, most); });
  }

  [[nodiscard]] static int64_t parse_number(std::string_view text, int64_t least, int64_t most);
  /// A number of 0 or more.
  [[nodiscard]] static double parse_real(std::string_view text);
  /// As in bwa, other punctuation than a comma may separate numbers.
  [[nodiscard]] static std::vector<std::string_view> split_numbers(std::string_view text);
  /// The parts of `text` between separators.
  [[nodiscard]] static std::vector<std::string_view> split(std::string_view text, char separator);

 private:
  CLI::App& command_;
  std::string section_ = "Options";
};

class Console;

/// One of shrew's commands.
class Command {
 public:
  virtual ~Command() = default;
  virtual void declare(Arguments& arguments) = 0;
  /// Failure is an exception.
  virtual void run(Console& console) = 0;
};

struct CommandEntry {
  std::string name;
  std::string summary;
  std::unique_ptr<Command> command;
};

/// The command that the arguments ask for, with its options filled in. None if they asked for the help or the
/// version, which has then been printed. Throws UsageError.
/// `words` follow the program's name.
[[nodiscard]] Command* parse_command_line(const std::string& program, std::vector<std::string> words,
                                          const std::vector<CommandEntry>& commands);

}  // namespace shrew
