#include "os/workers.hpp"

#include <tbb/global_control.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <atomic>

namespace shrew {

struct Workers::Arena {
  explicit Arena(unsigned threads)
      : limit(tbb::global_control::max_allowed_parallelism, threads), arena(static_cast<int>(threads)) {}

  tbb::global_control limit;  // Without it, oneTBB gives no more threads than there are cores.
  tbb::task_arena arena;
};

Workers::Workers(unsigned threads)
    : threads_(threads), arena_(threads > 1 ? std::make_unique<Arena>(threads) : nullptr) {}

Workers::~Workers() = default;

void Workers::run(const std::function<void(ThreadId)>& work) const {
  if (!arena_) return work(0);
  arena_->arena.execute([&] {
    tbb::task_group group;
    for (ThreadId thread = 1; thread < threads_; ++thread) group.run([&work, thread] { work(thread); });
    group.run_and_wait([&] { work(0); });
  });
}

void Workers::for_each(size_t count, const std::function<void(ThreadId, size_t)>& work) const {
  if (count == 1) return work(0, 0);
  std::atomic<size_t> next = 0;
  run([&](ThreadId thread) {
    try {
      for (size_t item = next++; item < count; item = next++) work(thread, item);
    } catch (...) {
      next = count;
      throw;
    }
  });
}

}  // namespace shrew
