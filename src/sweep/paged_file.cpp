#include "sweep/paged_file.hpp"

#include <algorithm>
#include <cerrno>

#include "core/error.hpp"
#include "os/scattered_read.hpp"

namespace shrew {

PagedFile::PagedFile(const std::filesystem::path& path, PagedFileInfo info, FetchMode mode,
                     std::optional<uint64_t> start)
    : info_(info), mode_(mode), file_(File::open(path, mode.caching)), start_(start.value_or(0)) {
  const uint64_t end = start_ + info.file_bytes();
  if (const uint64_t size = file_.size(); start ? size < end : size != end)
    throw Error("{} is {}: it has {} bytes and should have {}; build the index again", name(),
                size < end ? "truncated" : "damaged", size, end);
}

PagedFile::PagedFile(const std::filesystem::path& path, uint64_t bytes, FetchMode mode, PageCheck page_check)
    : info_{bytes},
      mode_(mode),
      file_(File::open(path, mode.caching)),
      page_check_(std::move(page_check)),
      has_checksums_(true),
      checked_(divide_up(info_.pages(), 64)) {}

uint64_t PagedFile::overhead_bytes(PagedFileInfo info) {
  return round_up(info.pages() * sizeof(uint32_t), kPageBytes) + info.pages() / 8 + 8;
}

void PagedFile::read(uint64_t offset, std::span<std::byte> into) const {
  if (page_check_ && offset + into.size() > data_bytes()) {
    // Such a file may end within its last page.
    if (offset + file_.read_up_to(offset, into) < data_bytes()) throw Error("{} is truncated", name());
  } else {
    file_.read(start_ + offset, into);
  }
  check(offset, into);
}

void PagedFile::gather(std::span<const uint64_t> pages, std::byte* into) const {
  if (page_check_ && !pages.empty() && pages.back() + 1 == info_.pages()) {
    read(pages.back() * kPageBytes, {into + (pages.size() - 1) * kPageBytes, kPageBytes});
    pages = pages.first(pages.size() - 1);
  }
  std::vector<uint64_t> in_file(pages.begin(), pages.end());
  for (uint64_t& page : in_file) page += start_ / kPageBytes;
  read_scattered_pages(file_, in_file, into);
  for (size_t i = 0; i < pages.size(); ++i) check(pages[i] * kPageBytes, {into + i * kPageBytes, kPageBytes});
}

MemoryMap PagedFile::map(uint64_t offset, uint64_t bytes) const {
  MemoryMap window = MemoryMap::of_file(file_, start_ + offset, bytes, MemoryMap::Pages::kHuge);
  if (window.data() == nullptr) throw_system_error("map", name(), errno);
  populate(window, 0, offset, bytes);
  return window;
}

void PagedFile::unmap(uint64_t offset, MemoryMap& window) const {
  const uint64_t bytes = window.size();
  window = {};
  if (mode_.caching == Caching::kBypass && bytes > 0) file_.evict(start_ + offset, bytes);
}

MemoryMap PagedFile::read_all() const {
  MemoryMap all(padded_bytes());
  read(0, all.bytes());
  return all;
}

void PagedFile::populate(const MemoryMap& memory, uint64_t offset_in_memory, uint64_t offset,
                         uint64_t bytes) const {
  if (const int failure = memory.populate(offset_in_memory, bytes))
    throw_system_error("read", name(), failure);
  check(offset, memory.bytes().subspan(offset_in_memory, bytes));
}

void PagedFile::check(uint64_t offset, std::span<const std::byte> pages) const {
  if (!has_checksums_.load(std::memory_order_acquire)) load_checksums();
  bytes_fetched_ += pages.size();
  for (uint64_t at = 0; at < pages.size(); at += kPageBytes) {
    const uint64_t page = (offset + at) / kPageBytes;
    const uint64_t bit = uint64_t{1} << page % 64;
    if ((checked_[page / 64].load(std::memory_order_relaxed) & bit) != 0) continue;
    if (page_check_) {
      page_check_(offset + at, &pages[at]);
    } else if (page_checksum(&pages[at]) != checksums_.as<uint32_t>()[page]) {
      throw Error("{} is damaged: page {} fails its checksum; build the index again", name(), page);
    }
    checked_[page / 64].fetch_or(bit, std::memory_order_relaxed);
  }
}

void PagedFile::load_checksums() const {
  const std::scoped_lock lock(mutex_);
  if (has_checksums_) return;
  const uint64_t bytes = info_.pages() * sizeof(uint32_t);
  MemoryMap table(round_up(bytes, kPageBytes));
  if (file_.read_up_to(start_ + padded_bytes(), table.bytes()) < bytes ||
      checksum(table.bytes().first(bytes)) != info_.table_checksum)
    throw Error("{} is damaged, or belongs to another index; build the index again", name());
  checksums_ = std::move(table);
  checked_ = std::vector<std::atomic<uint64_t>>(divide_up(info_.pages(), 64));
  has_checksums_ = true;
}

void PagedFile::keep_resident(uint64_t bytes, bool worth_copying) {
  maps_resident_ = mode_.mapped && !(mode_.copies_resident && worth_copying);
  resident_bytes_ = std::min(round_down(bytes, kPageBytes), padded_bytes());
  resident_ = {};
  resident_claimed_ = resident_loaded_ = 0;
  if (resident_bytes_ == 0) return;
  resident_ = maps_resident_ ? MemoryMap::of_file(file_, start_, resident_bytes_, MemoryMap::Pages::kHuge)
                             : MemoryMap(resident_bytes_, MemoryMap::Pages::kHuge);
  if (resident_.data() == nullptr) throw_system_error("map", name(), errno);
}

std::span<const std::byte> PagedFile::resident() const {
  if (resident_loaded_ < resident_bytes_) load_resident();
  if (resident_failure_) std::rethrow_exception(resident_failure_);
  return resident_.bytes();
}

void PagedFile::load_resident() const {
  constexpr uint64_t kShare = 8 * kMiB;
  for (uint64_t offset = 0; (offset = resident_claimed_.fetch_add(kShare)) < resident_bytes_;) {
    const uint64_t bytes = std::min(kShare, resident_bytes_ - offset);
    try {
      if (maps_resident_) {
        populate(resident_, offset, offset, bytes);
      } else {
        read(offset, resident_.bytes().subspan(offset, bytes));
      }
    } catch (...) {  // Other threads wait for this share, so it has to count as done.
      const std::scoped_lock lock(mutex_);
      if (!resident_failure_) resident_failure_ = std::current_exception();
    }
    const std::scoped_lock lock(mutex_);
    if ((resident_loaded_ += bytes) == resident_bytes_) all_loaded_.notify_all();
  }
  std::unique_lock lock(mutex_);
  all_loaded_.wait(lock, [&] { return resident_loaded_ == resident_bytes_; });
}

std::span<const uint32_t> PagedFile::window_order(uint64_t window_bytes) const {
  const std::scoped_lock lock(mutex_);
  std::vector<uint32_t>& order = window_orders_[window_bytes];
  if (order.empty())
    order =
        order_windows(std::max<uint64_t>(1, divide_up(padded_bytes(), window_bytes)), window_bytes, traffic_);
  return order;
}

}  // namespace shrew
