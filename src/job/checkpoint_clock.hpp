#pragma once

#include <algorithm>
#include <chrono>
#include <optional>

namespace shrew {

/// Tells when a checkpoint is due: so that a small share of the time is at risk, and a smaller one is spent.
class CheckpointClock {
 public:
  explicit CheckpointClock(std::optional<double> fixed_seconds) : fixed_seconds_(fixed_seconds) {
    schedule(0);
  }

  [[nodiscard]] bool is_due() const { return seconds() >= next_; }

  template <class Save>
  void take(Save save) {
    const double start = seconds();
    save();
    schedule(seconds() - start);
  }

 private:
  static constexpr double kLeastSeconds = 0.5;
  static constexpr double kMostSeconds = 30;
  static constexpr double kShareAtRisk = 0.1;
  static constexpr double kShareSpent = 0.25;  // A sort has to write its run sooner or later anyway.

  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }
  void schedule(double last_cost) {
    const double wait =
        std::max(std::clamp(seconds() * kShareAtRisk, kLeastSeconds, kMostSeconds), last_cost / kShareSpent);
    next_ = seconds() + fixed_seconds_.value_or(wait);
  }

  const std::optional<double> fixed_seconds_;
  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double next_ = 0;
};

}  // namespace shrew
