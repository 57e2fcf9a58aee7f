#pragma once

#include <filesystem>
#include <string_view>

namespace shrew {

/// Whether there is a plain file that can be read and starts with `magic`.
[[nodiscard]] bool file_starts_with(const std::filesystem::path& path, std::string_view magic);
/// Whether there is a plain file that starts as ropebwt3's .fmd does.
[[nodiscard]] bool starts_as_fmd(const std::filesystem::path& path);
/// Whether `path` stands for a run-length index, by its content or its name. Throws an Error for an .fmr.
[[nodiscard]] bool is_run_index(const std::filesystem::path& path);

}  // namespace shrew
