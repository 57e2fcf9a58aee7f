#pragma once

#include <string_view>

#include "sam/sam_header.hpp"

namespace shrew {

/// What differs between SAM, BAM and CRAM behind an AlignmentWriter.
class AlignmentSink {
 public:
  virtual ~AlignmentSink() = default;

  /// Comes once, before any write(), unless the file has its header from an earlier run.
  virtual void write_header(const SamHeader& header) = 0;
  /// Whole records: lines for SAM, and otherwise those of BAM.
  virtual void write(std::string_view encoded) = 0;
  /// See AlignmentWriter::compress_waiting.
  virtual void compress_waiting() {}
  /// Writes whatever is held back, so that another sink could go on from there. CRAM cannot.
  virtual void flush() {}
  /// The same, and the format's end-of-file mark and the index.
  virtual void finish() = 0;
};

}  // namespace shrew
