#pragma once

#include <htslib/sam.h>

#include <string>
#include <string_view>

#include "sam/bam_layout.hpp"
#include "sam/records.hpp"
#include "stream/fields.hpp"

namespace shrew {

/// Each thread keeps its buffers for encoding records, unless one has more than this in bases and tags.
inline constexpr size_t kLargeRecordBytes = 64 * kKiB;

[[nodiscard]] inline bool is_clip(uint32_t element) {
  return bam_cigar_op(element) == BAM_CSOFT_CLIP || bam_cigar_op(element) == BAM_CHARD_CLIP;
}

/// As SAM spells it, such as "12M".
void append_cigar_element(uint32_t element, std::string& text);

/// Whether its positions and template length fit BAM's fields. See WideFields.
[[nodiscard]] bool fits_bam(const OutputRecord& record);

/// `record` is as a file stores it: on the reference's strand, without its hard-clipped bases, and with all
/// its tags in `tags`. A CIGAR of over 65,535 operations goes into the tag CG, as the specification says.
void append_bam_record(const OutputRecord& record, std::string& encoded);
/// For such a record too. The result lasts until this thread's next call.
[[nodiscard]] const bam1_t& to_htslib(const OutputRecord& record);
/// Frees that result, if it is large.
void release_htslib_record();

/// A view of one record that append_bam_record has made.
class BamRecord {
 public:
  /// The first in `encoded`.
  explicit BamRecord(std::string_view encoded)
      : start_(load_number<BamRecordStart>(encoded.data())), bytes_(encoded.substr(0, start_.bytes())) {}
  /// The same, and removes it from there.
  [[nodiscard]] static BamRecord take(std::string_view& encoded) {
    const BamRecord record(encoded);
    encoded.remove_prefix(record.bytes_.size());
    return record;
  }

  [[nodiscard]] const BamRecordStart& start() const { return start_; }
  [[nodiscard]] std::string_view bytes() const { return bytes_; }
  [[nodiscard]] std::string_view name() const { return bytes_.substr(name_offset(), start_.name_bytes - 1); }
  /// Calls `visit(element)` for each element of its true CIGAR.
  template <class Visit>
  void for_each_cigar_element(Visit visit) const {
    for (std::string_view rest = cigar_bytes(); !rest.empty();) visit(take_number<uint32_t>(rest));
  }
  /// Without an offset. All are 255 if it has none.
  [[nodiscard]] std::string_view qualities() const { return bytes_.substr(qualities_offset(), start_.bases); }
  /// Of those of 15 or more, by which samtools and Picard rank duplicates.
  [[nodiscard]] uint32_t sum_of_good_qualities() const;
  [[nodiscard]] std::string_view tags() const { return bytes_.substr(qualities_offset() + start_.bases); }
  /// Past its last base on the reference. Without any, it counts as covering one.
  [[nodiscard]] int64_t end() const;

  /// The result refers to `storage`.
  [[nodiscard]] bam1_t to_htslib(std::string& storage) const;

 private:
  /// The tag CG, if that holds the CIGAR.
  [[nodiscard]] std::string_view cigar_tag() const;
  [[nodiscard]] std::string_view cigar_bytes() const;
  [[nodiscard]] bool is_wide() const { return start_.position == kWidePosition; }
  [[nodiscard]] size_t name_offset() const { return sizeof start_ + (is_wide() ? sizeof(WideFields) : 0); }
  [[nodiscard]] size_t cigar_offset() const { return name_offset() + start_.name_bytes; }
  [[nodiscard]] size_t bases_offset() const {
    return cigar_offset() + start_.cigar_operations * sizeof(uint32_t);
  }
  [[nodiscard]] size_t qualities_offset() const { return bases_offset() + divide_up(start_.bases, 2); }

  BamRecordStart start_;
  std::string_view bytes_;
};

}  // namespace shrew
