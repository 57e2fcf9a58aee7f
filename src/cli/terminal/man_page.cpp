#include "cli/terminal/man_page.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>

namespace shrew {
namespace {

constexpr std::string_view kOpening = R"(.TH SHREW 1 "" "shrew )" SHREW_VERSION R"(" "User Commands"
.SH NAME
shrew \- map DNA reads to a genome whose index is larger than memory
.SH SYNOPSIS
.B shrew
.I command
.RI [ options ]
.I arguments
.SH DESCRIPTION
The index stays on the SSD.
.B \-\-memory
bounds the peak memory of the process, and changes the speed but never the answer.
An index or an output appears under its name only when it is complete.
Defaults are given in square brackets.
.SH COMMANDS
)";

constexpr std::string_view kClosing = R"(.SH EXIT STATUS
0 when done, 1 after a failure and 2 for wrong usage.
.SH EXAMPLES
.EX
shrew map genome.fa.gz r1.fq.gz r2.fq.gz \-\-memory 512M \-o sample.bam
.EE
.SH SEE ALSO
.BR samtools (1),
.BR bwa (1)
.PP
The full manual is installed in share/doc/shrew.
)";

std::string as_roff(std::string_view text) {
  std::string escaped;
  for (const char letter : text)
    escaped += letter == '\\'   ? "\\e"
               : letter == '-'  ? "\\-"
               : letter == '\'' ? "\\(aq"
                                : std::string(1, letter);
  return escaped;
}

std::string entry_for(const CLI::Option& option) {
  const std::string value =
      option.get_positional() || option.get_expected_min() == 0 ? "" : option.get_type_name();
  return fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n\\&{}\n",
                     as_roff(option.get_name(option.get_positional(), !option.get_positional())),
                     as_roff(value), as_roff(option.get_description()));
}

}  // namespace

std::string man_page(const CLI::App& app) {
  std::string page(kOpening);
  std::vector<std::string> shared;
  for (const CLI::App* command : app.get_subcommands([](const CLI::App*) { return true; })) {
    std::string usage;
    std::string entries;
    for (const CLI::Option* option : command->get_options()) {
      if (option == command->get_help_ptr()) continue;
      if (option->get_positional())
        usage += fmt::format(fmt::runtime(option->get_required() ? " {}{}" : " [{}{}]"),
                             option->get_name(true), option->get_items_expected_max() > 1 ? "..." : "");
      if (option->get_group() != "Resources") {
        entries += entry_for(*option);
      } else if (std::ranges::count(shared, entry_for(*option)) == 0) {
        shared.push_back(entry_for(*option));
      }
    }
    page += fmt::format(".SS shrew {}{}\n{}.\n{}", command->get_name(), usage,
                        as_roff(command->get_description()), entries);
  }
  page += ".SH RESOURCES\nAll commands but info and report take these options.\n";
  for (const std::string& entry : shared) page += entry;
  return page.append(kClosing);
}

}  // namespace shrew
