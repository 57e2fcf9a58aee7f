#include "storage/workers.hpp"

#include <tbb/global_control.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <atomic>

namespace shrew {

struct Workers::Arena {
  explicit Arena(unsigned lanes)
      : limit(tbb::global_control::max_allowed_parallelism, lanes), threads(static_cast<int>(lanes)) {}

  tbb::global_control limit;  // Without it, oneTBB gives no more threads than there are cores.
  tbb::task_arena threads;
};

Workers::Workers(unsigned lanes)
    : lanes_(lanes), arena_(lanes > 1 ? std::make_unique<Arena>(lanes) : nullptr) {}

Workers::~Workers() = default;

void Workers::run(const std::function<void(Lane)>& work) const {
  if (!arena_) return work(0);
  arena_->threads.execute([&] {
    tbb::task_group group;
    for (Lane lane = 1; lane < lanes_; ++lane) group.run([&work, lane] { work(lane); });
    group.run_and_wait([&] { work(0); });
  });
}

void Workers::for_each(size_t count, const std::function<void(Lane, size_t)>& work) const {
  if (count == 1) return work(0, 0);
  std::atomic<size_t> next = 0;
  run([&](Lane lane) {
    try {
      for (size_t item = next++; item < count; item = next++) work(lane, item);
    } catch (...) {
      next = count;
      throw;
    }
  });
}

}  // namespace shrew
