#pragma once

#include "construct/reference_writer.hpp"

namespace shrew {

/// Keeps contigs in a scratch file, for an index that holds them twice. Their FASTA may be a pipe.
class ContigRecording {
 public:
  explicit ContigRecording(const ScratchSpace& scratch) : file_(scratch.create()) {}

  void add(std::string_view letters) { file_.append(std::as_bytes(std::span(letters))); }
  void end_contig(std::string_view name, std::string_view md5);
  /// Once, after the last contig.
  void play(ReferenceWriter& writer);

 private:
  PagedWriter file_;  ///< For each contig, its letters, its name and its MD5, each ending in a line feed.
};

}  // namespace shrew
