#pragma once

#include "core/sizes.hpp"

namespace shrew {

/// How a record starts in a BAM file. The name, CIGAR, bases, qualities and tags follow in that order.
struct BamRecordStart {
  uint32_t bytes_after_this_field;
  int32_t contig;
  int32_t position;
  uint8_t name_bytes;  ///< With the closing zero.
  uint8_t mapq;
  uint16_t bin;
  uint16_t cigar_operations;
  uint16_t flag;
  uint32_t bases;
  int32_t mate_contig;
  int32_t mate_position;
  int32_t template_length;

  /// Of the whole record.
  [[nodiscard]] size_t bytes() const { return sizeof bytes_after_this_field + bytes_after_this_field; }
};
static_assert(sizeof(BamRecordStart) == 36);

/// Records are sorted in BAM's layout even for SAM output, whose positions may not fit it. Such a wide record
/// has kWidePosition as its `position`, its true position across `mate_position` and `template_length`, and
/// these fields before its name. No BAM or CRAM file gets one.
struct WideFields {
  int64_t mate_position;
  int64_t template_length;
};
inline constexpr int32_t kWidePosition = -2;

[[nodiscard]] inline int64_t position_of(const BamRecordStart& start) {
  if (start.position != kWidePosition) return start.position;
  return int64_t{start.template_length} << 32 | static_cast<uint32_t>(start.mate_position);
}

}  // namespace shrew
