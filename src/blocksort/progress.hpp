#pragma once

#include <chrono>
#include <functional>
#include <mutex>
#include <string>
#include <vector>

#include "core/observer.hpp"

namespace shrew {

// What the steps of a build cost, in about nanoseconds. Only the ratios matter: they choose the block size
// and keep progress in step with time.
inline constexpr double kSortCost = 140;  ///< For each row of a block.
inline constexpr double kRankCost = 10;   ///< For each suffix ranked against a block.
inline constexpr double kMergeCost = 25;  ///< For each row of a direction.

struct StageTime {
  std::string stage;
  double seconds = 0;
};

/// Turns work done into the Observer's fraction, and times the stages.
class Progress {
 public:
  explicit Progress(Observer& observer) : observer_(observer) {}

  /// Announces the cost of all that is left. Until then the fraction is unknown.
  void expect(double cost);
  /// Ends the current stage and starts another.
  void begin(std::string stage);
  /// May be called from any thread.
  void advance(double cost);
  /// Does `work`, which cannot say how far it is, and advances by its `cost` meanwhile, going by the clock.
  void during(double cost, const std::function<void()>& work);
  /// Ends the last stage.
  [[nodiscard]] std::vector<StageTime> finish();

 private:
  using Clock = std::chrono::steady_clock;

  void time_stage();

  Observer& observer_;
  std::mutex mutex_;
  double total_ = 0;
  double done_ = 0;
  Clock::time_point stage_start_;
  std::vector<StageTime> stages_;
};

}  // namespace shrew
