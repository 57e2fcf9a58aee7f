#pragma once

#include "output/format.hpp"
#include "sam/contig_names.hpp"
#include "sam/records.hpp"
#include "sam/tags.hpp"

namespace shrew {

/// Turns records into the bytes that an output takes. Its const members are safe to call concurrently.
class RecordEncoder {
 public:
  /// Records that `wait` in scratch are in BAM's layout, whatever the `format`. Both headers must outlive it.
  /// Throws an Error if the format cannot hold the contigs.
  RecordEncoder(Format format, bool wait, const HeaderOptions& options, const SamHeader& header);

  [[nodiscard]] static uint64_t memory_bytes(Format format, const HeaderOptions& header);

  /// Only if the format is SAM.
  [[nodiscard]] const ContigNames& contigs() const { return contigs_; }

  /// Appends `record` to `encoded`.
  void encode(const OutputRecord& record, std::string& encoded) const;
  /// The same for a line of SAM text from HeaderOptions::other_program, without its line feed. `tags` come
  /// from a TagBuffer and are added unless the line has them. The read group replaces the line's own.
  /// `letters` are those of the whole read as it was sequenced, if its tags hold base modifications.
  void encode_sam_line(std::string_view line, std::string_view tags, std::string& encoded,
                       std::string_view letters) const;

 private:
  void encode_stored(const OutputRecord& record, std::string& encoded) const;

  const Format format_;
  const bool waits_;
  const SamHeader& header_;
  ContigNames contigs_;
  TagBuffer read_group_;
};

}  // namespace shrew
