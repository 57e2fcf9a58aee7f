#pragma once

#include "cli/terminal/arguments.hpp"
#include "sam/sam_header.hpp"

namespace shrew {

/// The number in front is that of the bwa whose options are all taken, which is what pipelines test for.
inline constexpr std::string_view kVersionAsBwa = "0.7.18-shrew-" SHREW_VERSION;

/// Pipelines take bwa's header apart by position, so the link's has no field that bwa's lacks.
inline constexpr HeaderDialect kBwaHeader = {.first_line = "@HD\tVN:1.5\tSO:unsorted\tGO:query\n",
                                             .program = "bwa",
                                             .version = kVersionAsBwa,
                                             .completes_contigs = false,
                                             .read_group_is_last = true};

/// The commands of shrew when it is started through a link named `bwa`.
[[nodiscard]] std::vector<CommandEntry> bwa_commands();

/// What bwa prints without arguments. Pipelines take its version from there.
[[nodiscard]] std::string bwa_usage();

/// Throws a UsageError that names the alternative if `name` is another of bwa's commands.
void refuse_other_bwa_command(std::string_view name);

}  // namespace shrew
