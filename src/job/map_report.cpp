#include "job/map_report.hpp"

#include <htslib/sam.h>

#include <algorithm>
#include <utility>

#include "sam/tags.hpp"

namespace shrew {

void ReadCounts::count(const OutputRecord& record, Route route) {
  if ((record.flag & (BAM_FUNMAP | BAM_FSECONDARY)) == 0) count_bases(record);
  if ((record.flag & (BAM_FSECONDARY | BAM_FSUPPLEMENTARY)) != 0) {
    ++further_records;
    return;
  }
  if ((record.flag & BAM_FUNMAP) != 0) return;
  ++mapped;
  ++mapped_by_route[static_cast<size_t>(route)];
  ++by_mapq[record.mapq];
  if ((record.flag & BAM_FPROPER_PAIR) == 0) return;
  ++proper;
  if ((record.flag & BAM_FREAD1) == 0) return;
  const int64_t size = std::abs(record.template_length);
  while (size >= insert_bin_width * int64_t{kInsertBins}) double_insert_bins();
  ++by_insert_size[size / insert_bin_width];
}

void ReadCounts::count_bases(const OutputRecord& record) {
  int64_t edits = integer_of(find_tag(record.tags, "NM")).value_or(0) - methylation.count(record);
  for (const uint32_t element : record.cigar) {
    const uint32_t operation = bam_cigar_op(element);
    aligned_bases += operation == BAM_CMATCH ? bam_cigar_oplen(element) : 0;
    edits -= operation == BAM_CINS || operation == BAM_CDEL ? bam_cigar_oplen(element) : 0;
  }
  mismatches += std::max<int64_t>(0, edits);
}

void ReadCounts::double_insert_bins() {
  for (size_t bin = 1; bin < kInsertBins; ++bin)
    by_insert_size[bin / 2] += std::exchange(by_insert_size[bin], 0);
  insert_bin_width *= 2;
}

ReadCounts& ReadCounts::operator+=(ReadCounts other) {
  reads += other.reads;
  mapped += other.mapped;
  proper += other.proper;
  too_short += other.too_short;
  too_long += other.too_long;
  single += other.single;
  further_records += other.further_records;
  cut_short += other.cut_short;
  handed_on += other.handed_on;
  put_off += other.put_off;
  aligned_bases += other.aligned_bases;
  mismatches += other.mismatches;
  methylation += other.methylation;
  const auto add = [](auto& sums, const auto& more) {
    std::ranges::transform(sums, more, sums.begin(), std::plus{});
  };
  add(mapped_by_route, other.mapped_by_route);
  add(by_mapq, other.by_mapq);
  while (insert_bin_width < other.insert_bin_width) double_insert_bins();
  while (other.insert_bin_width < insert_bin_width) other.double_insert_bins();
  add(by_insert_size, other.by_insert_size);
  return *this;
}

}  // namespace shrew
