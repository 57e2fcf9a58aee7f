#pragma once

#include <string>

#include "construct/index_files.hpp"
#include "construct/reference_writer.hpp"
#include "construct/run.hpp"
#include "index/manifest.hpp"

namespace shrew {

/// The index that a build appends to. It is only ever read.
class OldIndex {
 public:
  /// Checks every page, so that no damage is carried over under new checksums.
  explicit OldIndex(IndexFiles parts);

  [[nodiscard]] std::string name() const { return parts_.directory.string(); }
  [[nodiscard]] const Manifest& manifest() const { return manifest_; }

  /// Gives `writer` every contig, letter for letter.
  void copy_contigs(ReferenceWriter& writer) const;
  /// Writes the rows of one direction as the run into which all new blocks are merged.
  void write_run(Direction direction, File file) const;

 private:
  IndexFiles parts_;
  Manifest manifest_;
};

}  // namespace shrew
