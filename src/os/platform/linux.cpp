#include <fcntl.h>
#include <libaio.h>
#include <malloc.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <mutex>
#include <vector>

#include "os/platform.hpp"

namespace shrew::platform {
namespace {

constexpr size_t kQueueDepth = 128;
// The kernel has these two, but musl and older glibc have no names for them.
constexpr int kPopulateRead = 22;
constexpr unsigned kRenameExchange = 2;

/// Contexts are kept for reuse, because destroying one takes the kernel tens of milliseconds.
class AioContext {
 public:
  AioContext() {
    const std::scoped_lock lock(mutex);
    if (!idle.empty()) {
      handle = idle.back();
      idle.pop_back();
    } else if (io_setup(kQueueDepth, &handle) != 0) {
      handle = nullptr;
    }
  }
  AioContext(const AioContext&) = delete;
  AioContext& operator=(const AioContext&) = delete;
  ~AioContext() {
    const std::scoped_lock lock(mutex);
    if (handle != nullptr) idle.push_back(handle);
  }

  io_context_t handle = nullptr;

 private:
  static inline std::mutex mutex;
  static inline std::vector<io_context_t> idle;
};

}  // namespace

bool bypass_cache(int descriptor, bool bypass) {
  return ::fcntl(descriptor, F_SETFL, (::fcntl(descriptor, F_GETFL) & ~O_DIRECT) | (bypass ? O_DIRECT : 0)) ==
         0;
}

void evict(int descriptor, uint64_t offset, uint64_t bytes) {
  ::posix_fadvise(descriptor, offset, bytes, POSIX_FADV_DONTNEED);
}

void read_ahead(int descriptor, uint64_t offset, uint64_t bytes) {
  ::posix_fadvise(descriptor, offset, bytes, POSIX_FADV_WILLNEED);
}

void read_queued(int descriptor, std::span<QueuedRead> reads) {
  const AioContext context;
  if (context.handle == nullptr) return;
  std::array<iocb, kQueueDepth> requests{};
  std::array<iocb*, kQueueDepth> pointers{};
  std::array<io_event, kQueueDepth> events{};
  for (size_t first = 0; first < reads.size(); first += kQueueDepth) {
    const size_t count = std::min(kQueueDepth, reads.size() - first);
    for (size_t i = 0; i < count; ++i) {
      QueuedRead& read = reads[first + i];
      io_prep_pread(&requests[i], descriptor, read.into.data(), read.into.size(), read.offset);
      requests[i].data = &read;
      pointers[i] = &requests[i];
    }
    for (int pending = io_submit(context.handle, count, pointers.data()); pending > 0;) {
      const int finished = io_getevents(context.handle, pending, pending, events.data(), nullptr);
      if (finished == -EINTR) continue;
      if (finished < 0) std::terminate();  // The kernel may still write into the buffers.
      for (const io_event& event : std::span(events).first(finished)) {
        QueuedRead& read = *static_cast<QueuedRead*>(event.data);
        read.done = event.res == read.into.size();
      }
      pending -= finished;
    }
  }
}

size_t write_gathered(int descriptor, uint64_t offset, std::span<std::byte* const> pages) {
  std::array<iovec, 256> vectors{};
  const size_t count = std::min(vectors.size(), pages.size());
  for (size_t i = 0; i < count; ++i) vectors[i] = {pages[i], kPageBytes};
  return std::max<ssize_t>(0, ::pwritev(descriptor, vectors.data(), static_cast<int>(count), offset)) /
         kPageBytes;
}

void punch_hole(int descriptor, uint64_t offset, uint64_t bytes) {
  ::fallocate(descriptor, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, offset, bytes);
}

int sync_data(int descriptor) { return ::fdatasync(descriptor) == 0 || errno == EINVAL ? 0 : errno; }

FileTimes times_of(const struct stat& status) { return {status.st_mtim, status.st_ctim}; }

std::string path_of_nameless(int descriptor) { return "/proc/self/fd/" + std::to_string(descriptor); }

int open_nameless(const std::filesystem::path& directory) {
  const int descriptor =
      ::open(directory.empty() ? "." : directory.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
  // Without /proc, it could never be named.
  if (descriptor < 0 || ::access(path_of_nameless(descriptor).c_str(), F_OK) == 0) return descriptor;
  ::close(descriptor);
  return -1;
}

int give_name(int nameless, const char* path) {
  return ::linkat(AT_FDCWD, path_of_nameless(nameless).c_str(), AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0
             ? 0
             : errno;
}

int exchange(const std::filesystem::path& one, const std::filesystem::path& other) {
  if (::syscall(SYS_renameat2, AT_FDCWD, one.c_str(), AT_FDCWD, other.c_str(), kRenameExchange) == 0)
    return 0;
  return errno == EINVAL || errno == EOPNOTSUPP ? ENOSYS : errno;
}

int anonymous_flags() { return MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE; }

void prefer_huge_pages(std::span<std::byte> memory, bool huge) {
  ::madvise(memory.data(), memory.size(), huge ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
}

int populate(std::span<std::byte> memory) {
  // Before Linux 5.14, which answers EINVAL, pages come in as they are touched.
  if (::madvise(memory.data(), memory.size(), kPopulateRead) == 0 || errno == EINVAL) return 0;
  return errno == EFAULT ? EIO : errno;
}

void release(std::span<std::byte> memory) { ::madvise(memory.data(), memory.size(), MADV_DONTNEED); }

std::optional<uint64_t> spare_memory() { return std::nullopt; }

uint64_t peak_memory_unit() { return kKiB; }

char** environment() { return environ; }

void tame_allocator() {
#if defined(__GLIBC__)
  // One arena, since each further one keeps its own freed memory and reserves 64M of address space. Fixed
  // thresholds, since glibc would raise them after the first large block is freed.
  ::mallopt(M_ARENA_MAX, 1);
  ::mallopt(M_MMAP_THRESHOLD, 2 * kMiB);
  ::mallopt(M_TRIM_THRESHOLD, 2 * kMiB);
#endif
}

}  // namespace shrew::platform
