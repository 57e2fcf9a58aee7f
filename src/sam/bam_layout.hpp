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

}  // namespace shrew
