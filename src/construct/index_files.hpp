#pragma once

#include <filesystem>

#include "index/format.hpp"
#include "os/directory.hpp"
#include "sweep/paged_writer.hpp"

namespace shrew {

/// The files of the index in one directory, finished or not.
struct IndexFiles {
  std::filesystem::path directory;
  Caching caching = Caching::kCached;

  [[nodiscard]] File open(IndexFile file) const { return File::open(directory / name_of(file), caching); }
  [[nodiscard]] PagedWriter create(IndexFile file) const {
    // A file that is there may be from an index that was replaced, and still have readers.
    remove_tree(directory / name_of(file));
    return PagedWriter(File::create(directory / name_of(file), caching));
  }
};

}  // namespace shrew
