#pragma once

#include <filesystem>

#include "os/file.hpp"

namespace shrew {

/// Where unnamed scratch files go.
struct ScratchSpace {
  std::filesystem::path directory;
  Caching caching = Caching::kCached;

  [[nodiscard]] File create() const { return File::scratch(directory, caching); }
};

}  // namespace shrew
