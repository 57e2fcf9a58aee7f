#pragma once

#include <span>
#include <string_view>

#include "core/sizes.hpp"

namespace shrew {

/// One read as it was sequenced. The views last until the next call on its source.
struct ReadRecord {
  std::string_view name;       ///< Without a mate suffix.
  std::string_view title;      ///< The whole title line as written, less its marker. Empty unless asked for.
  std::string_view letters;    ///< Upper-case IUPAC. May be empty.
  std::string_view qualities;  ///< Phred+33. Empty if the input has none.
  std::string_view tags;       ///< Auxiliary fields for the output record, in BAM's binary encoding.
  bool failed_quality_checks = false;  ///< Flag 0x200 of a BAM or CRAM input.
  // No option changes these two, so alignments may depend on them.
  uint32_t group_hash = 0;       ///< Of the value of its RG tag. 0 if it has none.
  uint32_t most_text_bytes = 0;  ///< Of its name, title and tags, whether or not they were asked for.

  uint32_t trimmed = 0;  ///< So many of its last bases are not to be aligned.
  /// Each row of a sample sheet is mapped as if it were the whole input. The first read of a pair tells both.
  uint32_t row = 0;
  bool ends_row = false;
};

/// Where the reads of a run come from.
class ReadStream {
 public:
  virtual ~ReadStream() = default;

  /// Whether it can give pairs. It may give single reads among them.
  [[nodiscard]] virtual bool may_pair() const = 0;
  /// Whether the input is said to be of pairs, or starts with one.
  [[nodiscard]] virtual bool paired() const { return may_pair(); }
  /// The next read, or the next pair. Returns how many reads that is, and 0 at the end of the input.
  [[nodiscard]] virtual uint32_t next(ReadRecord& read, ReadRecord& mate) = 0;
  /// How much of the input has been consumed, or a negative number if that is unknown.
  [[nodiscard]] virtual double fraction_read() const = 0;
};

/// One SAM record. `letters` and `qualities` are as sequenced: encoding turns them round for the reverse
/// strand and cuts off what the CIGAR hard-clips.
struct OutputRecord {
  std::string_view name;
  uint16_t flag = 0;
  int32_t contig = -1;
  int64_t position = -1;  ///< 0-based.
  uint8_t mapq = 0;
  std::span<const uint32_t> cigar;  ///< In BAM's encoding.
  int32_t mate_contig = -1;
  int64_t mate_position = -1;
  int64_t template_length = 0;
  std::string_view letters;
  std::string_view qualities;
  std::string_view tags;  ///< From a TagBuffer.
  /// ReadRecord::tags. Those that `tags` or the read group replace are left out.
  std::string_view input_tags;
};

}  // namespace shrew
