#pragma once

#include <unordered_set>

#include "sam/bam_record.hpp"

namespace shrew {

/// Counts the pairs of a key and a type among a CRAM file's tags. htslib holds a codec and a buffer for each.
class CramTagKinds {
 public:
  static constexpr size_t kMost = 500;
  /// Measured with htslib 1.16, with a margin.
  static constexpr uint64_t kEncoderBytes = kMost * 6 * kKiB;

  /// Throws an Error if the record's tags take the count past kMost.
  void add(const BamRecord& record);

 private:
  std::unordered_set<uint32_t> kinds_;
};

}  // namespace shrew
