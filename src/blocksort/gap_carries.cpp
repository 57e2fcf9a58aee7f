#include "blocksort/gap_carries.hpp"

#include <algorithm>

namespace shrew {

void GapCarries::spill() {
  if (!spilled_.is_open()) spilled_ = scratch_.create();
  spilled_.write(spilled_bytes_, std::as_bytes(rows_.first(used_)));
  spilled_bytes_ += kBufferBytes;
  used_ = 0;
}

void GapCarries::count(uint32_t first, std::span<uint32_t> carries) const {
  const auto tally = [&](std::span<const uint32_t> rows) {
    for (const uint32_t row : rows)
      if (row - first < carries.size()) ++carries[row - first];
  };
  std::ranges::fill(carries, 0);
  tally(rows_.first(used_));
  if (spilled_bytes_ == 0) return;
  const MemoryMap buffer(kBufferBytes);
  for (uint64_t offset = 0; offset < spilled_bytes_; offset += kBufferBytes) {
    spilled_.read(offset, buffer.bytes());
    tally(buffer.as<uint32_t>());
  }
}

}  // namespace shrew
