#include "blocksort/progress.hpp"

#include <algorithm>
#include <cmath>
#include <future>
#include <utility>

namespace shrew {

void Progress::expect(double cost) {
  total_ = cost;
  done_ = 0;
}

void Progress::begin(std::string stage) {
  time_stage();
  stages_.push_back({std::move(stage)});
  advance(0);
}

void Progress::advance(double cost) {
  const std::lock_guard lock(mutex_);
  done_ += cost;
  observer_.progress(stages_.back().stage, total_ > 0 ? std::min(done_ / total_, 1.0) : -1);
}

void Progress::during(double cost, const std::function<void()>& work) {
  constexpr std::chrono::milliseconds kTick(200);
  constexpr double kLeastCostOfAThread = 2e9;
  double shown = 0;
  const auto tick = [&, start = Clock::now()](const std::future<void>& ended) {
    while (ended.wait_for(kTick) == std::future_status::timeout) {
      const std::chrono::duration<double, std::nano> time = Clock::now() - start;
      // On a slower machine it slows down, and never gets to the end.
      const double guess = cost * std::tanh(time.count() / cost);
      advance(guess - std::exchange(shown, guess));
    }
  };
  std::future<void> ticking;
  {
    std::promise<void> working;  // Its end, by an exception too, ends the ticks.
    if (cost >= kLeastCostOfAThread)
      ticking = std::async(std::launch::async | std::launch::deferred, tick, working.get_future());
    work();
  }
  if (ticking.valid()) ticking.get();
  advance(cost - shown);
}

std::vector<StageTime> Progress::finish() {
  time_stage();
  observer_.progress(stages_.back().stage, 1);
  return std::move(stages_);
}

void Progress::time_stage() {
  const Clock::time_point now = Clock::now();
  if (!stages_.empty()) stages_.back().seconds = std::chrono::duration<double>(now - stage_start_).count();
  stage_start_ = now;
}

}  // namespace shrew
