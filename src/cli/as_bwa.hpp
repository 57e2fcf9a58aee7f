#pragma once

#include "cli/arguments.hpp"

namespace shrew {

/// The commands of shrew when it is started through a link named `bwa`.
[[nodiscard]] std::vector<CommandEntry> bwa_commands();

/// What bwa prints without arguments. Pipelines take its version from there.
[[nodiscard]] std::string bwa_usage();

/// Throws a UsageError that names the alternative if `name` is another of bwa's commands.
void refuse_other_bwa_command(std::string_view name);

}  // namespace shrew
