#pragma once

#include <string>
#include <string_view>

#include "io/records.hpp"
#include "io/sam_header.hpp"

namespace shrew {

/// What differs between SAM, BAM and CRAM behind an AlignmentWriter.
class AlignmentSink {
 public:
  virtual ~AlignmentSink() = default;

  /// `record` is as a file stores it: on the reference's strand, without its hard-clipped bases, and with
  /// all its tags in `tags`. Safe to call concurrently.
  virtual void encode(const OutputRecord& record, std::string& encoded) const = 0;
  /// Comes once, before any write().
  virtual void write_header(const SamHeader& header) = 0;
  virtual void write(std::string_view encoded) = 0;
  /// See AlignmentWriter::compress_waiting.
  virtual void compress_waiting() {}
  /// Writes whatever is held back, and the format's end-of-file mark.
  virtual void finish() = 0;
};

}  // namespace shrew
