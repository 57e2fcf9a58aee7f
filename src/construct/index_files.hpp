#pragma once

#include <filesystem>

#include "index/format.hpp"
#include "os/directory.hpp"
#include "sweep/paged_writer.hpp"

namespace shrew {

/// The parts of the index in one directory, finished or not.
struct IndexFiles {
  std::filesystem::path directory;
  Caching caching = Caching::kCached;

  [[nodiscard]] File open(IndexFile part) const { return File::open(directory / name_of(part), caching); }
  [[nodiscard]] PagedWriter create(IndexFile part) const {
    // A file that is there may be from an index that was replaced, and still have readers.
    remove_tree(directory / name_of(part));
    return PagedWriter(File::create(directory / name_of(part), caching));
  }
};

/// Where unnamed scratch files go.
struct ScratchSpace {
  std::filesystem::path directory;
  Caching caching = Caching::kCached;

  [[nodiscard]] File create() const { return File::scratch(directory, caching); }
};

}  // namespace shrew
