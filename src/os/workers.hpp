#pragma once

#include <functional>
#include <memory>

#include "core/sizes.hpp"

namespace shrew {

/// Numbers the concurrent calls of one parallel step, so that each can own its buffers without a lock.
using ThreadId = unsigned;

/// A team of oneTBB threads. An exception in any thread is rethrown once the running threads have returned.
class Workers {
 public:
  /// With one thread, everything runs on the calling thread.
  explicit Workers(unsigned threads);
  ~Workers();

  [[nodiscard]] unsigned threads() const { return threads_; }

  /// Calls `work` once for each thread. Threads usually run at the same time, but must not rely on it.
  void run(const std::function<void(ThreadId)>& work) const;
  /// Hands out the items 0 to `count` - 1, in that order, to whichever thread is free.
  void for_each(size_t count, const std::function<void(ThreadId, size_t)>& work) const;

 private:
  struct Arena;
  unsigned threads_;
  std::unique_ptr<Arena> arena_;
};

}  // namespace shrew
