#pragma once

#include <chrono>
#include <mutex>
#include <string>

#include "core/observer.hpp"

namespace shrew {

/// Messages and progress on standard error: a bar on a terminal, and an occasional plain line otherwise.
class Console final : public Observer {
 public:
  /// As for BWA-MEM's -v. Each includes those before it.
  enum class Verbosity { kErrors = 1, kWarnings, kMessages };

  explicit Console(std::string command_line);

  void set_verbosity(Verbosity verbosity) { verbosity_ = verbosity; }
  [[nodiscard]] const std::string& command_line() const { return command_line_; }
  [[nodiscard]] double seconds() const { return seconds_since(started_); }

  void progress(std::string_view stage, double fraction) override;
  void note(std::string_view message) override { print(Verbosity::kMessages, "shrew: ", message); }
  void warning(std::string_view message) override {
    print(Verbosity::kWarnings, "shrew: warning: ", message);
  }
  void error(std::string_view message) { print(Verbosity::kErrors, "shrew: ", message); }
  /// A message that pipelines look for in bwa's log, so it has no prefix.
  void log_as_bwa(std::string_view message) { print(Verbosity::kMessages, "", message); }
  /// The closing line: `summary`, then the time and the peak memory.
  void conclude(std::string_view summary);

 private:
  using Clock = std::chrono::steady_clock;

  [[nodiscard]] static double seconds_since(Clock::time_point time) {
    return std::chrono::duration<double>(Clock::now() - time).count();
  }
  void print(Verbosity level, std::string_view prefix, std::string_view message);

  const std::string command_line_;
  const bool terminal_;
  const Clock::time_point started_ = Clock::now();
  Verbosity verbosity_ = Verbosity::kMessages;

  std::mutex mutex_;
  bool bar_shown_ = false;
  Clock::time_point last_shown_ = started_;
  /// Time left is worked out from the progress since here, which a resumed or a second job starts afresh.
  Clock::time_point job_started_ = started_;
  double first_fraction_ = 0;
  double last_fraction_ = 2;
};

/// Writes results to standard output. Throws an Error if it cannot.
void print_results(std::string_view text);

}  // namespace shrew
