// A lock that asks only that renaming be atomic, which it is on the server of any shared file system. The
// lease is a directory with one empty file, whose name says who holds it. A directory can be renamed only
// onto an empty one, so one claim wins. The holder keeps renaming its file, and a file whose process has
// ended, or whose name has stayed the same for long, is removed by that name. Invariant: either the renaming
// or the removal fails, so a holder finds out that it has lost the lease. No two machines' clocks are
// compared.

#pragma once

#include <atomic>
#include <chrono>
#include <filesystem>
#include <functional>
#include <future>
#include <mutex>

#include "os/process_mark.hpp"

namespace shrew {

class Lease {
 public:
  static constexpr std::chrono::milliseconds kPatience{30'000};

  /// Waits until it holds `path`, or the parent of that has gone. Calls `on_wait` before each pause.
  Lease(std::filesystem::path path, const ProcessMark& own, const std::function<void()>& on_wait,
        std::chrono::milliseconds patience = kPatience);
  Lease(const Lease&) = delete;
  Lease& operator=(const Lease&) = delete;
  ~Lease();

  /// False if the parent had gone.
  [[nodiscard]] bool is_held() const { return renewing_.valid(); }

  /// Throws an Error if this process has lost a lease, as it can by being suspended. It comes before every
  /// change to a file, and costs no system call while the leases are fresh.
  static void require_all_held();

 private:
  using Clock = std::chrono::system_clock;  ///< The steady one stops while a machine sleeps.

  [[nodiscard]] std::filesystem::path file_at(uint64_t renewals) const;
  /// These two return an errno value.
  [[nodiscard]] int claim() const;
  [[nodiscard]] int renew();
  /// False if nobody held it.
  bool await_vacancy(const std::function<void()>& on_wait) const;

  const std::filesystem::path path_;
  const ProcessMark own_;
  const std::chrono::milliseconds patience_;
  const std::string token_;
  std::mutex mutex_;
  uint64_t renewals_ = 0;
  std::atomic<Clock::time_point> renewed_at_{};  ///< The epoch once the lease is lost.
  std::promise<void> released_;
  std::future<void> renewing_;
};

}  // namespace shrew
