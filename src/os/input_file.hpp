#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "core/sizes.hpp"

namespace shrew {

/// A file, pipe or device opened to be read from start to end.
struct InputFile {
  int descriptor = -1;           ///< The caller's to close.
  std::optional<uint64_t> size;  ///< Known for regular files only.
};

/// "-" is standard input. Throws an Error with the system's words.
[[nodiscard]] InputFile open_input(const std::filesystem::path& path);

/// Known for regular files only.
[[nodiscard]] std::optional<uint64_t> input_size(const std::filesystem::path& path);

/// What messages call the input at `path`.
[[nodiscard]] std::string input_name(const std::filesystem::path& path);

/// True if both paths lead to one file or pipe. "-" is standard input.
[[nodiscard]] bool is_same_input(const std::filesystem::path& first, const std::filesystem::path& second);

}  // namespace shrew
