#include "cli/terminal/help_layout.hpp"

#include <CLI/CLI.hpp>

namespace shrew {
namespace {

constexpr size_t kHelpColumns = 80;
constexpr size_t kOptionColumns = 27;
constexpr size_t kCommandColumns = 12;

/// `text` in lines that start at column `indent`. The caller indents the first.
std::string wrapped(std::string_view text, size_t indent) {
  const size_t width = kHelpColumns - indent;
  std::string lines;
  while (text.size() > width) {
    size_t end = std::min(text.rfind(' ', width), text.size());
    // A default in brackets stays in one piece if it can.
    if (const size_t opening = text.rfind(" [", end); opening != text.npos) {
      const size_t closing = text.find(']', opening);
      if (closing > end && closing - opening <= width) end = opening;
    }
    if (end == text.size()) break;
    lines.append(text.substr(0, end)).append("\n").append(indent, ' ');
    text.remove_prefix(end + 1);
  }
  return lines.append(text) + '\n';
}

std::string help_entry(const std::string& name, std::string_view description, size_t indent) {
  std::string entry = "  " + name;
  entry += entry.size() < indent ? std::string(indent - entry.size(), ' ') : '\n' + std::string(indent, ' ');
  return entry + wrapped(description, indent);
}

class HelpLayout final : public CLI::Formatter {
 public:
  std::string make_description(const CLI::App* app) const override {
    return wrapped(app->get_description(), 0);
  }
  std::string make_option(const CLI::Option* option, bool is_positional) const override {
    // The usage line says which positionals are needed.
    return help_entry(
        make_option_name(option, is_positional) + (is_positional ? "" : make_option_opts(option)),
        option->get_description(), kOptionColumns);
  }
  std::string make_subcommand(const CLI::App* command) const override {
    return help_entry(command->get_name(), command->get_description(), kCommandColumns);
  }
};

}  // namespace

void lay_out_help(CLI::App& app) { app.formatter(std::make_shared<HelpLayout>()); }

}  // namespace shrew
