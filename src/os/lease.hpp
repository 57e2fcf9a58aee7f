#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <future>

namespace shrew {

/// A lock for file systems that have none: a file that only one process can create, and that its holder keeps
/// changing. One that has not changed for a while is taken for that of a process that has died. No clocks are
/// compared, since those of a cluster's nodes may differ.
class Lease {
 public:
  static constexpr std::chrono::milliseconds kPatience{30'000};

  /// Waits until it holds `path`, or the directory has gone. If that takes a wait, calls `on_wait` first.
  Lease(std::filesystem::path path, const std::function<void()>& on_wait,
        std::chrono::milliseconds patience = kPatience);
  Lease(const Lease&) = delete;
  Lease& operator=(const Lease&) = delete;
  ~Lease();

  [[nodiscard]] bool is_held() const { return renewing_.valid(); }

 private:
  [[nodiscard]] int write(int flags, uint64_t renewals) const;
  [[nodiscard]] std::string content() const;
  [[nodiscard]] bool is_own() const { return content().starts_with(token_); }
  [[nodiscard]] bool outlasts(std::chrono::milliseconds patience) const;

  const std::filesystem::path path_;
  const std::chrono::milliseconds beat_;
  std::string token_;
  std::promise<void> released_;
  std::future<void> renewing_;
};

}  // namespace shrew
