#pragma once

#include "sam/bam_record.hpp"
#include "sorting/output_stats.hpp"

namespace shrew {

/// Works out the depth from sorted records. It holds a number for each base of the longest alignment.
class DepthCounter {
 public:
  explicit DepthCounter(uint64_t genome_bases) : result_{.genome_bases = genome_bases} {}

  void add(const BamRecord& record);
  [[nodiscard]] Depth finish();

 private:
  [[nodiscard]] int32_t& change_at(int64_t position) { return changes_[position & (changes_.size() - 1)]; }
  void count_up_to(int64_t position);
  void reach(int64_t position);

  Depth result_;
  int32_t contig_ = -1;
  int64_t next_ = 0;  ///< The first position that has not been counted.
  int64_t end_ = 0;   ///< Past the last change.
  int64_t depth_ = 0;
  std::vector<int32_t> changes_ = std::vector<int32_t>(1024);  ///< Of the depth, in a ring.
};

}  // namespace shrew
