#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>

#include "os/platform.hpp"

extern char** environ;

namespace shrew::platform {

bool bypass_cache(int /*descriptor*/, bool /*bypass*/) { return false; }

// posix_fadvise is an optional part of POSIX.
#if defined(POSIX_FADV_DONTNEED)
void evict(int descriptor, uint64_t offset, uint64_t bytes) {
  ::posix_fadvise(descriptor, offset, bytes, POSIX_FADV_DONTNEED);
}
void read_ahead(int descriptor, uint64_t offset, uint64_t bytes) {
  ::posix_fadvise(descriptor, offset, bytes, POSIX_FADV_WILLNEED);
}
#else
void evict(int /*descriptor*/, uint64_t /*offset*/, uint64_t /*bytes*/) {}
void read_ahead(int /*descriptor*/, uint64_t /*offset*/, uint64_t /*bytes*/) {}
#endif

void read_queued(int /*descriptor*/, std::span<QueuedRead> /*reads*/) {}

size_t write_gathered(int /*descriptor*/, uint64_t /*offset*/, std::span<std::byte* const> /*pages*/) {
  return 0;
}

void punch_hole(int /*descriptor*/, uint64_t /*offset*/, uint64_t /*bytes*/) {}

int sync_data(int descriptor) { return ::fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno; }

FileTimes times_of(const struct stat& status) { return {status.st_mtim, status.st_ctim}; }

std::string path_of_nameless(int descriptor) { return "/dev/fd/" + std::to_string(descriptor); }

int open_nameless(const std::filesystem::path& /*directory*/) { return -1; }

int give_name(int /*nameless*/, const char* /*path*/) { return ENOSYS; }

int exchange(const std::filesystem::path& /*one*/, const std::filesystem::path& /*other*/) { return ENOSYS; }

int anonymous_flags() { return MAP_PRIVATE | MAP_ANONYMOUS; }

void prefer_huge_pages(std::span<std::byte> /*memory*/, bool /*huge*/) {}

int populate(std::span<std::byte> memory) {
  // An unreadable page shows later, as a bus error, which prepare_process() turns into a message.
  ::posix_madvise(memory.data(), memory.size(), POSIX_MADV_WILLNEED);
  return 0;
}

void release(std::span<std::byte> memory) {
  // POSIX_MADV_DONTNEED need not free anything, but fresh pages in their place do.
  (void)::mmap(memory.data(), memory.size(), PROT_READ | PROT_WRITE, anonymous_flags() | MAP_FIXED, -1, 0);
}

std::optional<uint64_t> spare_memory() { return std::nullopt; }

uint64_t peak_memory_unit() { return kKiB; }

char** environment() { return environ; }

void tame_allocator() {}

}  // namespace shrew::platform
