#include "storage/scattered_read.hpp"

#include <fcntl.h>
#include <libaio.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <mutex>
#include <vector>

namespace shrew {
namespace {

/// Pages that lie next to each other in the file.
struct Run {
  uint64_t offset;
  std::span<std::byte> into;
  bool done = false;
};

constexpr size_t kQueueDepth = 128;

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

/// Marks the runs that it reads. The caller's plain read of any other either succeeds or names the trouble.
void read_asynchronously(const File& file, std::span<Run> runs) {
  const AioContext context;
  if (context.handle == nullptr) return;
  std::array<iocb, kQueueDepth> requests{};
  std::array<iocb*, kQueueDepth> pointers{};
  std::array<io_event, kQueueDepth> events{};
  for (size_t first = 0; first < runs.size(); first += kQueueDepth) {
    const size_t count = std::min(kQueueDepth, runs.size() - first);
    for (size_t i = 0; i < count; ++i) {
      Run& run = runs[first + i];
      io_prep_pread(&requests[i], file.descriptor(), run.into.data(), run.into.size(), run.offset);
      requests[i].data = &run;
      pointers[i] = &requests[i];
    }
    for (int pending = io_submit(context.handle, count, pointers.data()); pending > 0;) {
      const int finished = io_getevents(context.handle, pending, pending, events.data(), nullptr);
      if (finished == -EINTR) continue;
      if (finished < 0) std::terminate();  // The kernel may still write into the buffers.
      for (const io_event& event : std::span(events).first(finished)) {
        Run& run = *static_cast<Run*>(event.data);
        run.done = event.res == run.into.size();
      }
      pending -= finished;
    }
  }
}

}  // namespace

void read_scattered_pages(const File& file, std::span<const uint64_t> pages, std::byte* into) {
  std::vector<Run> runs;
  for (size_t begin = 0, end = 0; begin < pages.size(); begin = end) {
    for (end = begin + 1; end < pages.size() && pages[end] == pages[end - 1] + 1;) ++end;
    runs.push_back({pages[begin] * kPageBytes, {into + begin * kPageBytes, (end - begin) * kPageBytes}});
  }
  constexpr size_t kLeastWorthQueueing = 4;
  if (runs.size() >= kLeastWorthQueueing && file.is_direct()) {
    read_asynchronously(file, runs);
  } else if (runs.size() >= kLeastWorthQueueing) {
    for (const Run& run : runs)
      ::posix_fadvise(file.descriptor(), run.offset, run.into.size(), POSIX_FADV_WILLNEED);
  }
  for (const Run& run : runs)
    if (!run.done) file.read(run.offset, run.into);
}

}  // namespace shrew
