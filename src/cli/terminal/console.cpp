#include "cli/terminal/console.hpp"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstdio>

#include "core/error.hpp"
#include "os/system.hpp"

namespace shrew {
namespace {

constexpr double kSecondsBetweenBars = 0.2;
constexpr double kSecondsBetweenLines = 10;
constexpr int kBarWidth = 20;
constexpr std::string_view kEraseLine = "\r\x1b[K";

std::string format_duration(double seconds) {
  const auto whole = std::llround(seconds);
  if (whole < 60) return fmt::format("{} s", whole);
  if (whole < 3600) return fmt::format("{} min {:02} s", whole / 60, whole % 60);
  return fmt::format("{} h {:02} min", whole / 3600, whole / 60 % 60);
}

void write_to_stderr(std::string_view text) { std::fwrite(text.data(), 1, text.size(), stderr); }

}  // namespace

Console::Console(std::string command_line)
    : command_line_(std::move(command_line)), terminal_(standard_error_is_terminal()) {}

void Console::progress(std::string_view stage, double fraction) {
  if (verbosity_ < Verbosity::kMessages) return;
  const std::scoped_lock lock(mutex_);
  constexpr double kLagBetweenThreads = 0.25;
  if (fraction >= 0 && fraction < last_fraction_ - kLagBetweenThreads) {
    job_started_ = Clock::now();
    first_fraction_ = fraction;
  }
  if (fraction >= 0) last_fraction_ = fraction;
  // Plain lines thin out as a job goes on, so that a day's log stays short.
  if (seconds_since(last_shown_) <
      (terminal_ ? kSecondsBetweenBars : std::max(kSecondsBetweenLines, seconds() / 20)))
    return;
  last_shown_ = Clock::now();

  std::string line = fmt::format("shrew: {}", stage);
  if (fraction < 0) {
    line += fmt::format(", {} so far", format_duration(seconds()));
  } else {
    fraction = std::min(fraction, 1.0);
    if (terminal_)
      line +=
          fmt::format(" [{:<{}}]", std::string(static_cast<size_t>(fraction * kBarWidth), '#'), kBarWidth);
    line += fmt::format(" {:.0f}%", 100 * fraction);
    if (const double done = fraction - first_fraction_; done > 0.005)
      line += fmt::format(", {} left", format_duration(seconds_since(job_started_) * (1 - fraction) / done));
  }
  write_to_stderr(terminal_ ? std::string(kEraseLine) + line : line + '\n');
  bar_shown_ = terminal_;
}

void Console::print(Verbosity level, std::string_view prefix, std::string_view message) {
  if (level > verbosity_) return;
  const std::scoped_lock lock(mutex_);
  write_to_stderr(fmt::format("{}{}{}\n", bar_shown_ ? kEraseLine : "", prefix, message));
  bar_shown_ = false;
}

void Console::conclude(std::string_view summary) {
  note(fmt::format("{}; {:.1f} s, peak memory {}", summary, seconds(), format_size(peak_resident_bytes())));
}

void print_results(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0)
    throw_system_error("write", "standard output", errno);
}

}  // namespace shrew
