#pragma once

#include <string>

#include "blocksort/block_file.hpp"
#include "construct/index_files.hpp"
#include "construct/reference_writer.hpp"
#include "index/manifest.hpp"

namespace shrew {

/// The index that a build appends to. It is only ever read.
class OldIndex {
 public:
  /// Checks every page, so that no damage is carried over under new checksums.
  explicit OldIndex(IndexFiles files);

  [[nodiscard]] std::string name() const { return files_.directory.string(); }
  [[nodiscard]] const Manifest& manifest() const { return manifest_; }

  /// Gives `writer` every contig, letter for letter. Each keeps its MD5, which the letters alone may not
  /// give.
  void copy_contigs(ReferenceWriter& writer) const;
  /// Writes the rows of one direction as the block into which all new blocks are merged.
  void write_block(Direction direction, File file) const;

 private:
  IndexFiles files_;
  Manifest manifest_;
};

}  // namespace shrew
