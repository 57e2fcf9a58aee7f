#pragma once

#include <filesystem>
#include <vector>

namespace shrew {

/// `path`, and if it is a symbolic link, each name that it leads to in turn.
[[nodiscard]] inline std::vector<std::filesystem::path> names_along_links(const std::filesystem::path& path) {
  constexpr size_t kMostLinks = 40;  // Links may form a loop.
  std::vector<std::filesystem::path> names = {path};
  while (names.size() <= kMostLinks) {
    std::error_code error;
    const std::filesystem::path target = std::filesystem::read_symlink(names.back(), error);
    if (error) break;
    names.push_back(names.back().parent_path() / target);
  }
  return names;
}

}  // namespace shrew
