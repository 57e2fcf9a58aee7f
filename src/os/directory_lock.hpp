#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string_view>

#include "os/lease.hpp"

namespace shrew {

/// Exclusive use of a directory among processes, on one machine or many. It is released however the holder
/// ends. flock may fail, or exclude only within one machine, so a Lease decides. Where flock does work, it
/// also protects a holder that is suspended.
class DirectoryLock {
 public:
  /// The file that carries the lock, inside the directory.
  static constexpr const char* kFileName = "shrew.lock";
  [[nodiscard]] static bool owns(std::string_view name) { return name.starts_with(kFileName); }

  /// Creates the directory if need be, and waits for it. If that takes a wait, calls `on_wait` first.
  DirectoryLock(std::filesystem::path directory, const std::function<void()>& on_wait);
  DirectoryLock(const DirectoryLock&) = delete;
  DirectoryLock& operator=(const DirectoryLock&) = delete;
  ~DirectoryLock();

  /// Removes the directory with all that is in it, as far as it can, and so gives up the lock. Whoever is
  /// waiting makes a new one.
  void remove_directory() noexcept;

 private:
  /// False if the directory was removed meanwhile.
  [[nodiscard]] bool acquire(const std::filesystem::path& path, const std::function<void()>& wait);
  void release();

  std::filesystem::path directory_;
  int descriptor_ = -1;
  std::optional<Lease> lease_;
  bool is_emptied_ = false;
};

}  // namespace shrew
