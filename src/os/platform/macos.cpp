#include <crt_externs.h>
#include <dispatch/dispatch.h>
#include <fcntl.h>
#include <mach/mach.h>
#include <sys/mman.h>
#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>
#include <cstdio>

#include "os/platform.hpp"

namespace shrew::platform {

bool bypass_cache(int descriptor, bool bypass) {
  return ::fcntl(descriptor, F_NOCACHE, bypass ? 1 : 0) == 0 &&
         ::fcntl(descriptor, F_RDAHEAD, bypass ? 0 : 1) == 0;
}

/// There is no such hint, but invalidating a mapping drops its clean pages.
void evict(int descriptor, uint64_t offset, uint64_t bytes) {
  struct stat status {};
  if (::fstat(descriptor, &status) != 0) return;
  const uint64_t begin = round_down(offset, ::sysconf(_SC_PAGESIZE));
  const uint64_t end = std::min<uint64_t>(bytes == 0 ? UINT64_MAX : offset + bytes, status.st_size);
  if (begin >= end) return;
  void* const address =
      ::mmap(nullptr, end - begin, PROT_READ, MAP_SHARED, descriptor, static_cast<off_t>(begin));
  if (address == MAP_FAILED) return;
  ::msync(address, end - begin, MS_INVALIDATE);
  ::munmap(address, end - begin);
}

void read_ahead(int descriptor, uint64_t offset, uint64_t bytes) {
  radvisory advice{static_cast<off_t>(offset), static_cast<int>(std::min<uint64_t>(bytes, INT_MAX))};
  ::fcntl(descriptor, F_RDADVISE, &advice);
}

/// The system's own asynchronous reads allow a process only 16, so threads keep the disk's queue filled.
void read_queued(int descriptor, std::span<QueuedRead> reads) {
  struct Job {
    int descriptor;
    std::span<QueuedRead> reads;
  } job{descriptor, reads};
  ::dispatch_apply_f(reads.size(), DISPATCH_APPLY_AUTO, &job, [](void* context, size_t number) {
    const Job& own = *static_cast<const Job*>(context);
    QueuedRead& read = own.reads[number];
    read.done = ::pread(own.descriptor, read.into.data(), read.into.size(),
                        static_cast<off_t>(read.offset)) == static_cast<ssize_t>(read.into.size());
  });
}

size_t write_gathered(int descriptor, uint64_t offset, std::span<std::byte* const> pages) {
  std::array<iovec, IOV_MAX / 4> vectors{};
  size_t count = 0;
  for (; count < std::min(vectors.size(), pages.size()); ++count) vectors[count] = {pages[count], kPageBytes};
  const ssize_t written =
      ::pwritev(descriptor, vectors.data(), static_cast<int>(count), static_cast<off_t>(offset));
  return written > 0 ? written / kPageBytes : 0;
}

void punch_hole(int descriptor, uint64_t offset, uint64_t bytes) {
  // APFS frees only whole blocks, and refuses any other range.
  const uint64_t begin = round_up(offset, kPageBytes);
  const uint64_t end = round_down(offset + bytes, kPageBytes);
  fpunchhole_t hole{0, 0, static_cast<off_t>(begin), static_cast<off_t>(end - begin)};
  if (begin < end) ::fcntl(descriptor, F_PUNCHHOLE, &hole);
}

int sync_data(int descriptor) {
  // fsync stops at the drive's own cache, but it is all that some file systems have.
  return ::fcntl(descriptor, F_FULLFSYNC) == 0 || ::fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno;
}

FileTimes times_of(const struct stat& status) { return {status.st_mtimespec, status.st_ctimespec}; }

int open_nameless(const std::filesystem::path& /*directory*/) { return -1; }

std::string path_of_nameless(int descriptor) { return "/dev/fd/" + std::to_string(descriptor); }

int give_name(int /*nameless*/, const char* /*path*/) { return ENOSYS; }

int exchange(const std::filesystem::path& one, const std::filesystem::path& other) {
  if (::renamex_np(one.c_str(), other.c_str(), RENAME_SWAP) == 0) return 0;
  return errno == ENOTSUP || errno == EINVAL ? ENOSYS : errno;
}

int anonymous_flags() { return MAP_PRIVATE | MAP_ANON; }

void prefer_huge_pages(std::span<std::byte> /*memory*/, bool /*huge*/) {}

int populate(std::span<std::byte> memory) {
  ::madvise(memory.data(), memory.size(), MADV_WILLNEED);
  return 0;
}

void release(std::span<std::byte> memory) {
  // Pages that are only advised to be free stay resident until memory is short.
  if (!memory.empty())
    (void)::mmap(memory.data(), memory.size(), PROT_READ | PROT_WRITE, anonymous_flags() | MAP_FIXED, -1, 0);
}

std::optional<uint64_t> spare_memory() {
  static const host_t host = ::mach_host_self();
  vm_statistics64_data_t pages{};
  mach_msg_type_number_t count = HOST_VM_INFO64_COUNT;
  vm_size_t page_bytes = 0;
  if (::host_statistics64(host, HOST_VM_INFO64, reinterpret_cast<host_info64_t>(&pages), &count) !=
          KERN_SUCCESS ||
      ::host_page_size(host, &page_bytes) != KERN_SUCCESS)
    return std::nullopt;
  // Cached files make way, and the free pages include the speculative ones among them.
  return (uint64_t{pages.free_count} + pages.external_page_count + pages.purgeable_count -
          pages.speculative_count) *
         page_bytes;
}

uint64_t peak_memory_unit() { return 1; }

char** environment() { return *::_NSGetEnviron(); }

void tame_allocator() {}

}  // namespace shrew::platform
