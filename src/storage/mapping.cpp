#include "storage/mapping.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#include "core/error.hpp"
#include "storage/faults.hpp"

namespace shrew {
namespace {

/// madvise wants an address on one of the machine's own page boundaries.
int advise(std::byte* data, uint64_t offset, uint64_t bytes, int advice) {
  static const uint64_t machine_page = ::sysconf(_SC_PAGESIZE);
  const uint64_t begin = round_down(offset, machine_page);
  return ::madvise(data + begin, offset + bytes - begin, advice) == 0 ? 0 : errno;
}

}  // namespace

Mapping::Mapping(uint64_t bytes, Pages pages) {
  if (bytes == 0) return;
  constexpr int kFlags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
  void* const address = ::mmap(nullptr, bytes, PROT_READ | PROT_WRITE, kFlags, -1, 0);
  if (address == MAP_FAILED) throw_system_error("allocate", format_size(bytes) + " of memory", errno);
  data_ = static_cast<std::byte*>(address);
  size_ = bytes;
  advise(data_, 0, bytes, pages == Pages::kHuge ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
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
  advise(mapping.data_, 0, bytes, MADV_RANDOM);
  if (pages == Pages::kHuge) advise(mapping.data_, 0, bytes, MADV_HUGEPAGE);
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

void Mapping::will_need(uint64_t offset, uint64_t bytes) const {
  advise(data_, offset, bytes, MADV_WILLNEED);
}

int Mapping::populate(uint64_t offset, uint64_t bytes) const {
  const int status = advise(data_, offset, bytes, MADV_POPULATE_READ);
  if (status == EINVAL) return 0;  // Before Linux 5.14, pages come in as they are touched.
  return status == EFAULT ? EIO : status;
}

}  // namespace shrew
