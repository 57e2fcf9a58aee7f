#pragma once

#include <functional>
#include <memory>

#include "core/sizes.hpp"

namespace shrew {

/// Numbers the concurrent calls of one parallel step, so that each can own its buffers without a lock.
using Lane = unsigned;

/// A team of oneTBB threads. An exception in any lane is rethrown once the running lanes have returned.
class Workers {
 public:
  /// With one lane, everything runs on the calling thread.
  explicit Workers(unsigned lanes);
  ~Workers();

  [[nodiscard]] unsigned lanes() const { return lanes_; }

  /// Calls `work` once for each lane. Lanes usually run at the same time, but must not rely on it.
  void run(const std::function<void(Lane)>& work) const;
  /// Hands out the items 0 to `count` - 1, in that order, to whichever lane is free.
  void for_each(size_t count, const std::function<void(Lane, size_t)>& work) const;

 private:
  struct Arena;
  unsigned lanes_;
  std::unique_ptr<Arena> arena_;
};

}  // namespace shrew
