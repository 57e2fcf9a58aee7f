#pragma once

#include "os/mapped_array.hpp"
#include "os/scratch_space.hpp"

namespace shrew {

/// The rows whose 8-bit gap counter wrapped round, once for each time. There are usually few, but up to one
/// for every 256 suffixes of the whole text, so they spill to a scratch file.
class GapCarries {
 public:
  static constexpr uint64_t kBufferBytes = 64 * kKiB;

  explicit GapCarries(const ScratchSpace& scratch) : scratch_(scratch) {}

  void add(uint32_t row) {
    if (used_ == rows_.size()) spill();
    rows_[used_++] = row;
  }
  /// Sets `carries[i]` to the number of times that row `first + i` was added.
  void count(uint32_t first, std::span<uint32_t> carries) const;

 private:
  void spill();

  const ScratchSpace& scratch_;
  MappedArray<uint32_t> rows_{kBufferBytes / sizeof(uint32_t)};
  size_t used_ = 0;
  File spilled_;
  uint64_t spilled_bytes_ = 0;
};

}  // namespace shrew
