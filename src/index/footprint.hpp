#pragma once

#include <array>
#include <filesystem>
#include <numeric>

#include "index/format.hpp"

namespace shrew {

/// What a plan of memory needs to know of an index of any layout.
struct IndexFootprint {
  std::filesystem::path bwt;  ///< The file on which the disk is tried.
  uint64_t open_bytes = 0;    ///< What the open index holds, apart from resident and fetched pages.
  std::array<uint64_t, kIndexFileCount> bytes_by_file{};  ///< In whole pages.

  [[nodiscard]] uint64_t& operator[](IndexFile file) { return bytes_by_file[static_cast<size_t>(file)]; }
  [[nodiscard]] uint64_t operator[](IndexFile file) const { return bytes_by_file[static_cast<size_t>(file)]; }
  [[nodiscard]] uint64_t file_bytes() const {
    return std::accumulate(bytes_by_file.begin(), bytes_by_file.end(), uint64_t{0});
  }
};

}  // namespace shrew
