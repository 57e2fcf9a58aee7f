#include "sorting/depth_counter.hpp"

#include <bit>
#include <utility>

namespace shrew {

void DepthCounter::add(const BamRecord& record) {
  if ((record.start().flag & (BAM_FUNMAP | BAM_FSECONDARY | BAM_FQCFAIL | BAM_FDUP)) != 0) return;
  int64_t position = position_of(record.start());
  const bool starts_contig = std::exchange(contig_, record.start().contig) != record.start().contig;
  count_up_to(starts_contig ? end_ : position);
  next_ = position;
  end_ = starts_contig ? position : std::max(end_, position);
  record.for_each_cigar_element([&](uint32_t element) {
    constexpr uint32_t kConsumesReference = 2;
    constexpr uint32_t kConsumesBoth = 3;
    const uint32_t type = bam_cigar_type(bam_cigar_op(element));
    const int64_t end = position + ((type & kConsumesReference) != 0 ? bam_cigar_oplen(element) : 0);
    if (type == kConsumesBoth) {
      reach(end);
      ++change_at(position);
      --change_at(end);
    }
    position = end;
  });
}

void DepthCounter::reach(int64_t position) {
  if (position - next_ >= std::ssize(changes_)) {
    std::vector<int32_t> larger(std::bit_ceil<size_t>(position - next_ + 1));
    for (int64_t at = next_; at < end_; ++at) larger[at & (larger.size() - 1)] = change_at(at);
    changes_ = std::move(larger);
  }
  end_ = std::max(end_, position + 1);
}

void DepthCounter::count_up_to(int64_t position) {
  Depth result = result_;  // Copies, which stay in registers.
  int64_t depth = depth_;
  for (int64_t at = next_, last = std::min(position, end_); at < last; ++at) {
    depth += std::exchange(change_at(at), 0);
    result.sum += depth;
    for (size_t level = 0; level < Depth::kLevels.size(); ++level)
      result.bases_at_least[level] += depth >= Depth::kLevels[level] ? 1 : 0;
  }
  result_ = result;
  depth_ = depth;
}

Depth DepthCounter::finish() {
  count_up_to(end_);
  next_ = end_;
  return result_;
}

}  // namespace shrew
