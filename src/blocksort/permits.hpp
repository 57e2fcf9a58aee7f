#pragma once

#include <condition_variable>
#include <mutex>

namespace shrew {

/// A lock that several threads can hold at once, up to a limit.
class Permits {
 public:
  explicit Permits(unsigned count) : free_(count) {}

  void lock() {
    std::unique_lock guard(mutex_);
    returned_.wait(guard, [&] { return free_ > 0; });
    --free_;
  }
  void unlock() {
    const std::lock_guard guard(mutex_);
    ++free_;
    returned_.notify_one();
  }

 private:
  std::mutex mutex_;
  std::condition_variable returned_;
  unsigned free_;
};

}  // namespace shrew
