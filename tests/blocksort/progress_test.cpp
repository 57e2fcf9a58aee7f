#include "blocksort/progress.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <thread>

namespace shrew {
namespace {

TEST(Progress, MovesDuringWorkThatCannotReport) {
  struct Watcher : Observer {
    void progress(std::string_view /*stage*/, double now) override { fraction = now; }
    std::atomic<double> fraction = 0;
  } watcher;
  Progress progress(watcher);
  progress.expect(2e10);
  progress.begin("sorting");
  progress.during(1e10, [&] {
    while (watcher.fraction == 0) std::this_thread::yield();
    EXPECT_LE(watcher.fraction, 0.5);
  });
  EXPECT_NEAR(watcher.fraction, 0.5, 1e-9);
  EXPECT_THROW(progress.during(1e10, [] { throw std::bad_alloc(); }), std::bad_alloc);
}

}  // namespace
}  // namespace shrew
