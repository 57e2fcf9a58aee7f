#include "os/scattered_read.hpp"

#include <vector>

#include "os/platform.hpp"

namespace shrew {

void read_scattered_pages(const File& file, std::span<const uint64_t> pages, std::byte* into) {
  std::vector<platform::QueuedRead> runs;  // Of pages that lie next to each other.
  for (size_t begin = 0, end = 0; begin < pages.size(); begin = end) {
    for (end = begin + 1; end < pages.size() && pages[end] == pages[end - 1] + 1;) ++end;
    runs.push_back({pages[begin] * kPageBytes, {into + begin * kPageBytes, (end - begin) * kPageBytes}});
  }
  constexpr size_t kLeastWorthQueueing = 4;
  if (runs.size() >= kLeastWorthQueueing && file.is_direct()) {
    platform::read_queued(file.descriptor(), runs);
  } else if (runs.size() >= kLeastWorthQueueing) {
    for (const platform::QueuedRead& run : runs)
      platform::read_ahead(file.descriptor(), run.offset, run.into.size());
  }
  // A plain read either succeeds or names the trouble.
  for (const platform::QueuedRead& run : runs)
    if (!run.done) file.read(run.offset, run.into);
}

}  // namespace shrew
