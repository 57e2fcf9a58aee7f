#include "storage/mapping.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#include "core/error.hpp"
#include "storage/faults.hpp"
#include "storage/platform.hpp"

namespace shrew {
namespace {

/// Advice has to start on one of the machine's own page boundaries.
std::span<std::byte> from_page_start(std::byte* data, uint64_t offset, uint64_t bytes) {
  static const uint64_t machine_page = ::sysconf(_SC_PAGESIZE);
  return {data + round_down(offset, machine_page), data + offset + bytes};
}

}  // namespace

Mapping::Mapping(uint64_t bytes, Pages pages) {
  if (bytes == 0) return;
  void* const address = ::mmap(nullptr, bytes, PROT_READ | PROT_WRITE, platform::anonymous_flags(), -1, 0);
  if (address == MAP_FAILED) throw_system_error("allocate", format_size(bytes) + " of memory", errno);
  data_ = static_cast<std::byte*>(address);
  size_ = bytes;
  platform::prefer_huge_pages({data_, bytes}, pages == Pages::kHuge);
}

Mapping Mapping::of_file(const File& file, uint64_t offset, uint64_t bytes, Pages pages) {
  Mapping mapping;
  errno = FaultInjection::failure_of(DiskAction::kMap, file.name());
  if (errno != 0) return mapping;
  void* const address = ::mmap(nullptr, bytes, PROT_READ, MAP_SHARED, file.descriptor(), offset);
  if (address == MAP_FAILED) return mapping;
  mapping.data_ = static_cast<std::byte*>(address);
  mapping.size_ = bytes;
  // The kernel's own read-ahead would fill the cache with pages that no budget accounts for.
  ::posix_madvise(address, bytes, POSIX_MADV_RANDOM);
  if (pages == Pages::kHuge) platform::prefer_huge_pages(mapping.bytes(), true);
  return mapping;
}

Mapping::Mapping(Mapping&& other) noexcept
    : data_(std::exchange(other.data_, nullptr)), size_(std::exchange(other.size_, 0)) {}

Mapping& Mapping::operator=(Mapping&& other) noexcept {
  Mapping taken(std::move(other));
  std::swap(data_, taken.data_);
  std::swap(size_, taken.size_);
  return *this;
}

Mapping::~Mapping() {
  if (data_ != nullptr) ::munmap(data_, size_);
}

int Mapping::populate(uint64_t offset, uint64_t bytes) const {
  return platform::populate(from_page_start(data_, offset, bytes));
}

}  // namespace shrew
