#include "os/memory_map.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#include "core/error.hpp"
#include "os/faults.hpp"
#include "os/platform.hpp"

namespace shrew {
namespace {

/// Advice has to start on one of the machine's own page boundaries.
std::span<std::byte> from_page_start(std::byte* data, uint64_t offset, uint64_t bytes) {
  static const uint64_t machine_page = ::sysconf(_SC_PAGESIZE);
  return {data + round_down(offset, machine_page), data + offset + bytes};
}

}  // namespace

MemoryMap::MemoryMap(uint64_t bytes, Pages pages) {
  if (bytes == 0) return;
  void* const address = ::mmap(nullptr, bytes, PROT_READ | PROT_WRITE, platform::anonymous_flags(), -1, 0);
  if (address == MAP_FAILED) throw_system_error("allocate", format_size(bytes) + " of memory", errno);
  data_ = static_cast<std::byte*>(address);
  size_ = bytes;
  platform::prefer_huge_pages({data_, bytes}, pages == Pages::kHuge);
}

MemoryMap MemoryMap::of_file(const File& file, uint64_t offset, uint64_t bytes, Pages pages) {
  MemoryMap memory;
  errno = FaultInjection::failure_of(DiskAction::kMap, file.name());
  if (errno != 0) return memory;
  void* const address = ::mmap(nullptr, bytes, PROT_READ, MAP_SHARED, file.descriptor(), offset);
  if (address == MAP_FAILED) return memory;
  memory.data_ = static_cast<std::byte*>(address);
  memory.size_ = bytes;
  // The kernel's own read-ahead would fill the cache with pages that no budget accounts for.
  ::posix_madvise(address, bytes, POSIX_MADV_RANDOM);
  if (pages == Pages::kHuge) platform::prefer_huge_pages(memory.bytes(), true);
  return memory;
}

MemoryMap::MemoryMap(MemoryMap&& other) noexcept
    : data_(std::exchange(other.data_, nullptr)), size_(std::exchange(other.size_, 0)) {}

MemoryMap& MemoryMap::operator=(MemoryMap&& other) noexcept {
  MemoryMap taken(std::move(other));
  std::swap(data_, taken.data_);
  std::swap(size_, taken.size_);
  return *this;
}

MemoryMap::~MemoryMap() {
  if (data_ != nullptr) ::munmap(data_, size_);
}

int MemoryMap::populate(uint64_t offset, uint64_t bytes) const {
  return platform::populate(from_page_start(data_, offset, bytes));
}

}  // namespace shrew
