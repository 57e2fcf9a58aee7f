// Where the slices of a CRAM file end, and which of them embed their stretch of the reference.
//
// htslib builds that stretch from the records' MD tags, so no FASTA is needed to write or to read it. Picard
// cannot decode a mapped record until it has met such a stretch that starts no later than the record.

#pragma once

#include <array>
#include <limits>
#include <optional>

#include "sam/bam_record.hpp"

namespace shrew {

/// Keeps htslib's memory bounded. By itself it counts only records and bases, and it keeps for each place in
/// a slice a buffer as large as the largest record that ever stood there.
class CramSlices {
 public:
  enum class Reference : uint8_t { kNone, kEmbedded };

  static constexpr int kMostRecords = 1000;
  /// A slice ends with the record that takes it past this.
  static constexpr int kMostBytes = 1 * kMiB;
  /// What htslib's copies of the records take.
  static constexpr uint64_t kRecordBufferBytes = 4 * kMiB;
  /// The longest stretch that several records share, and what htslib takes to build it.
  static constexpr int64_t kMostSpan = 128 * kKiB;
  static constexpr uint64_t kSpanBytes = 32 * kMostSpan;

  explicit CramSlices(bool sorted) : sorted_(sorted) {}

  /// Places the next record. If that starts a slice, returns what the slice has.
  [[nodiscard]] std::optional<Reference> place(const BamRecord& record);

 private:
  [[nodiscard]] Reference reference_for(const BamRecord& record) const;
  [[nodiscard]] bool fits_stretch(const BamRecord& record) const;
  [[nodiscard]] bool has_room(size_t buffer) const;

  const bool sorted_;
  std::array<size_t, kMostRecords> buffers_{};
  size_t buffer_bytes_ = 0;
  /// Where the latest embedded stretch starts.
  int64_t stretch_begin_ = std::numeric_limits<int64_t>::max();

  // The slice at hand.
  std::optional<Reference> reference_;
  int32_t contig_ = -1;
  int64_t last_position_ = 0;
  size_t records_ = 0;
  size_t bytes_ = 0;
};

}  // namespace shrew
