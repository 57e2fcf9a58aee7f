#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "core/sizes.hpp"

namespace shrew {

// Every failure throws an Error with the path and the system's words.

/// Whether anything has that name, if only a link that leads nowhere.
[[nodiscard]] bool is_present(const std::filesystem::path& path);
/// Creates `path` unless it is a directory already.
void make_directory(const std::filesystem::path& path);
/// The names in a directory, sorted. None if it does not exist.
[[nodiscard]] std::vector<std::string> list_directory(const std::filesystem::path& path);
/// Removes a file or a link, if there is one.
void remove_file(const std::filesystem::path& path);
/// Removes a file or a whole directory, if there is one.
void remove_tree(const std::filesystem::path& path);
/// Makes the names in a directory survive a power cut.
void sync_directory(const std::filesystem::path& path);
/// The same for the directory that holds `path`, if this process may read that.
void sync_directory_of(const std::filesystem::path& path);
/// Renames in one step, and makes that survive a power cut.
void rename_durably(const std::filesystem::path& from, const std::filesystem::path& to);
/// Swaps two names in one step, likewise. Returns false, with nothing done, if the file system cannot.
[[nodiscard]] bool exchange_durably(const std::filesystem::path& from, const std::filesystem::path& to);

struct DiskSpace {
  uint64_t device;  ///< Equal for paths that share their free space.
  uint64_t free_bytes;
};

[[nodiscard]] DiskSpace disk_space(const std::filesystem::path& path);
/// The directory that holds `path`, which is never empty.
[[nodiscard]] std::filesystem::path parent_of(const std::filesystem::path& path);

/// Exclusive use of a directory among processes. The system releases it however the holder ends.
class DirectoryLock {
 public:
  /// The file that carries the lock, inside the directory.
  static constexpr const char* kFileName = "shrew.lock";

  /// Creates the directory if need be, and waits for it. If that takes a wait, calls `on_wait` first.
  DirectoryLock(std::filesystem::path directory, const std::function<void()>& on_wait);
  DirectoryLock(const DirectoryLock&) = delete;
  DirectoryLock& operator=(const DirectoryLock&) = delete;
  ~DirectoryLock();

  /// Removes the directory with all that is in it, as far as it can. Whoever is waiting makes a new one.
  void remove_directory() const noexcept;

 private:
  std::filesystem::path directory_;
  int descriptor_ = -1;
};

}  // namespace shrew
