#pragma once

#include <array>
#include <chrono>
#include <functional>
#include <string_view>

#include "os/system.hpp"

namespace shrew {

enum class Stage : uint8_t {
  kInput,
  kSegments,
  kLocate,
  kVerify,
  kPair,
  kPruningSearch,
  kShortSeeds,
  kOutput
};
inline constexpr std::array<std::string_view, 8> kStageNames = {
    "input", "segments", "locate", "verify", "pair", "pruning_search", "short_seeds", "output"};
using StageSeconds = std::array<double, kStageNames.size()>;

/// Adds the CPU time that this thread takes during its life to a total.
class CpuTimer {
 public:
  explicit CpuTimer(double& total) : total_(total) {}
  CpuTimer(const CpuTimer&) = delete;
  CpuTimer& operator=(const CpuTimer&) = delete;
  ~CpuTimer() { total_ += thread_cpu_seconds() - start_; }

 private:
  double& total_;
  const double start_ = thread_cpu_seconds();
};

/// Splits the time of one thread of control among the stages.
class Stopwatch {
 public:
  /// `on_stage` hears of each stage as it starts.
  explicit Stopwatch(std::function<void(Stage)> on_stage = {}) : on_stage_(std::move(on_stage)) {}

  void start(Stage stage) {
    const Clock::time_point now = Clock::now();
    seconds_[static_cast<size_t>(stage_)] += std::chrono::duration<double>(now - since_).count();
    since_ = now;
    stage_ = stage;
    if (on_stage_) on_stage_(stage);
  }
  /// Up to the last start().
  [[nodiscard]] const StageSeconds& seconds() const { return seconds_; }

 private:
  using Clock = std::chrono::steady_clock;

  std::function<void(Stage)> on_stage_;
  Stage stage_ = Stage::kInput;
  Clock::time_point since_ = Clock::now();
  StageSeconds seconds_{};
};

}  // namespace shrew
