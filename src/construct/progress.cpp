#include "construct/progress.hpp"

#include <algorithm>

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
