#include "sorting/paged_bits.hpp"

#include <algorithm>

namespace shrew {

PagedBits::PagedBits(uint64_t bits, const Resources& resources) {
  const uint64_t pages = bits / 8 / kPageBytes + 1;
  slots_.resize(std::clamp<uint64_t>(resources.memory / kPageBytes, 1, pages));
  for (uint64_t page = 0; page < slots_.size(); ++page) slots_[page] = {page, 0};
  memory_ = MemoryMap(slots_.size() * kPageBytes);
  if (slots_.size() < pages)
    file_ = File::scratch(resources.scratch_dir, resources.drop_cache ? Caching::kBypass : Caching::kCached);
}

std::byte& PagedBits::byte_of(uint64_t bit, bool will_change) {
  const uint64_t page = bit / 8 / kPageBytes;
  Slot& slot = slots_[page % slots_.size()];
  const std::span<std::byte> bytes = memory_.bytes().subspan(page % slots_.size() * kPageBytes, kPageBytes);
  if (slot.page != page) {
    if (slot.is_changed != 0) file_.write(slot.page * kPageBytes, bytes);
    std::ranges::fill(bytes.subspan(file_.read_up_to(page * kPageBytes, bytes)), std::byte{0});
    slot = {page, 0};
  }
  slot.is_changed |= will_change ? 1 : 0;
  return bytes[bit / 8 % kPageBytes];
}

}  // namespace shrew
