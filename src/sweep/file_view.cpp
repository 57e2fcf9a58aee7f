#include "sweep/file_view.hpp"

#include <algorithm>

#include "core/error.hpp"

namespace shrew {

const std::byte* FileView::outside_window(Extent extent) {
  if (extent.offset >= file_->padded_bytes() || extent.offset + extent.bytes > file_->padded_bytes())
    throw Error("{} is damaged: the index refers to byte {}, past its end", file_->name(), extent.offset);
  if (extent.offset + extent.bytes <= file_->resident_bytes()) return &file_->resident()[extent.offset];

  const uint64_t page = extent.offset / kPageBytes;
  const uint64_t in_page = extent.offset % kPageBytes;
  const uint64_t pages = std::max<uint64_t>(1, divide_up(in_page + extent.bytes, kPageBytes));

  const size_t slot = std::ranges::lower_bound(fetched_.pages, page) - fetched_.pages.begin();
  if (slot + pages <= fetched_.pages.size() && fetched_.pages[slot + pages - 1] == page + pages - 1)
    return &fetched_.data[slot * kPageBytes + in_page];

  if (extent.bytes > kMaxBytes) throw std::logic_error("an extent is too long for a FileView");
  if (cache_.data() == nullptr) cache_ = MemoryMap(kMemoryBytes);
  if (pages > 1) {
    const std::span<std::byte> into = cache_.bytes().subspan(kCachePages * kPageBytes, pages * kPageBytes);
    file_->read(page * kPageBytes, into);
    return &into[in_page];
  }
  const std::span<std::byte> into = cache_.bytes().subspan(page % kCachePages * kPageBytes, kPageBytes);
  if (uint64_t& cached = cached_pages_[page % kCachePages]; cached != page) {
    cached = kNoPage;
    file_->read(page * kPageBytes, into);
    cached = page;
  }
  return &into[in_page];
}

}  // namespace shrew
