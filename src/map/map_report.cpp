#include "map/map_report.hpp"

#include <htslib/sam.h>

#include <algorithm>

namespace shrew {

void ReadCounts::count(const OutputRecord& record, Route route, int64_t bin_width) {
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
  if ((record.flag & BAM_FREAD1) != 0)
    ++by_insert_size[std::min<size_t>(std::abs(record.template_length) / bin_width, kInsertBins - 1)];
}

ReadCounts& ReadCounts::operator+=(const ReadCounts& other) {
  reads += other.reads;
  mapped += other.mapped;
  proper += other.proper;
  too_short += other.too_short;
  further_records += other.further_records;
  cut_short += other.cut_short;
  handed_on += other.handed_on;
  const auto add = [](auto& sums, const auto& more) {
    std::ranges::transform(sums, more, sums.begin(), std::plus{});
  };
  add(mapped_by_route, other.mapped_by_route);
  add(by_mapq, other.by_mapq);
  add(by_insert_size, other.by_insert_size);
  return *this;
}

}  // namespace shrew
