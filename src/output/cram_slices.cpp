#include "output/cram_slices.hpp"

#include <htslib/sam.h>

#include <algorithm>
#include <bit>

namespace shrew {

std::optional<CramSlices::Reference> CramSlices::place(const BamRecord& record) {
  const Reference wanted = reference_for(record);
  // htslib's form of a record lacks its start, and pads its name.
  const size_t buffer = std::bit_ceil(record.bytes().size() - sizeof(BamRecordStart) + sizeof(uint32_t));
  const bool starts_slice = wanted != reference_ || !has_room(buffer) || !fits_stretch(record);
  if (starts_slice) {
    reference_ = wanted;
    contig_ = record.start().contig;
    records_ = bytes_ = 0;
    if (wanted == Reference::kEmbedded) stretch_begin_ = record.start().position;
  }
  buffer_bytes_ += buffer - std::min(buffer, buffers_[records_]);
  buffers_[records_] = std::max(buffer, buffers_[records_]);
  ++records_;
  bytes_ += record.bytes().size();
  last_position_ = record.start().position;
  return starts_slice ? reference_ : std::nullopt;
}

CramSlices::Reference CramSlices::reference_for(const BamRecord& record) const {
  const BamRecordStart& start = record.start();
  if (start.contig < 0 || start.position < 0) return Reference::kNone;
  if (sorted_) {
    // htslib would end the stretch too early for a longer record without bases, and none needs it.
    constexpr int64_t kAlwaysCovered = 1000;
    return start.bases > 0 || record.end() - start.position < kAlwaysCovered ? Reference::kEmbedded
                                                                             : Reference::kNone;
  }
  // Unsorted records share no stretch, and so store all their bases. Picard reads them in order, so it is
  // enough to embed one for each record that lies further left than any before it, on whichever contig.
  const bool leads = start.bases > 0 && (start.flag & BAM_FUNMAP) == 0 && start.position < stretch_begin_;
  return leads ? Reference::kEmbedded : Reference::kNone;
}

bool CramSlices::fits_stretch(const BamRecord& record) const {
  const BamRecordStart& start = record.start();
  if (!sorted_) return reference_ == Reference::kNone;
  if (start.contig != contig_) return false;
  // Embedding a wider gap takes longer than starting a slice.
  constexpr int64_t kWidestGap = 32 * kKiB;
  const int64_t reach = std::max(record.end(), int64_t{start.position} + start.bases);
  return reference_ == Reference::kNone ||
         (reach - stretch_begin_ <= kMostSpan && start.position - last_position_ <= kWidestGap);
}

bool CramSlices::has_room(size_t buffer) const {
  constexpr size_t kAlwaysAffordable = 1 * kKiB;
  return records_ < kMostRecords && bytes_ <= kMostBytes &&
         (buffer <= std::max(kAlwaysAffordable, buffers_[records_]) ||
          buffer_bytes_ + buffer <= kRecordBufferBytes);
}

}  // namespace shrew
