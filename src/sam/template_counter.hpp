#pragma once

#include "sam/bam_record.hpp"

namespace shrew {

/// Tells where each read or pair starts, among records that are in the order of the input. Names may repeat,
/// so it goes by the primary records.
class TemplateCounter {
 public:
  /// Takes the next record, and says whether it starts one.
  bool add(uint16_t flag) {
    if ((flag & (BAM_FSECONDARY | BAM_FSUPPLEMENTARY)) != 0) return false;
    const bool starts = !awaits_mate_;
    awaits_mate_ = starts && (flag & BAM_FPAIRED) != 0;
    return starts;
  }
  /// Whether a primary record of the last one is yet to come.
  [[nodiscard]] bool awaits_mate() const { return awaits_mate_; }

 private:
  bool awaits_mate_ = false;
};

}  // namespace shrew
