#pragma once

#include <filesystem>
#include <vector>

#include "core/sizes.hpp"

namespace shrew {

enum class Format : uint8_t { kSam, kBam, kCram, kPaf };

/// It follows the extension, and is SAM by default.
[[nodiscard]] Format format_of(const std::filesystem::path& path);
[[nodiscard]] inline bool is_text(Format format) { return format == Format::kSam || format == Format::kPaf; }
/// Throws a UsageError for a file whose name does not give its format.
void require_known_format(const std::filesystem::path& path);

/// The names that the index of a sorted output may get.
[[nodiscard]] std::vector<std::filesystem::path> index_paths(const std::filesystem::path& path);
/// The names under which readers look for an index. An output replaces them all, whether sorted or not.
[[nodiscard]] std::vector<std::filesystem::path> all_index_paths(const std::filesystem::path& path);

}  // namespace shrew
