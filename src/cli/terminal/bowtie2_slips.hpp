#pragma once

#include <span>
#include <string>
#include <string_view>

namespace shrew {

/// What to tell a user who has written Bowtie 2's options.
inline constexpr std::string_view kBowtie2Advice =
    "Bowtie 2's '-x INDEX -1 READS -2 MATES -X N' is 'shrew map REF READS MATES --max-insert N' here, "
    "and its presets are not needed. The manual has a table of equivalents: see 'Coming from Bowtie 2' in "
    "recipes.md";

/// Whether a command line that has been refused holds options that only Bowtie 2 has. `words` follow the
/// program's name.
[[nodiscard]] bool looks_like_bowtie2(std::span<const std::string> words);

}  // namespace shrew
