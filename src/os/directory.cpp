#include "os/directory.hpp"

#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <thread>

#include "core/error.hpp"
#include "os/faults.hpp"
#include "os/file.hpp"
#include "os/lease.hpp"
#include "os/platform.hpp"

namespace shrew {
namespace {

namespace fs = std::filesystem;

/// What NFS, FUSE and SMB call a file that was removed while it was open. It goes when it is closed.
bool is_lingering(std::string_view name) {
  return name.starts_with(".nfs") || name.starts_with(".fuse_hidden") || name.starts_with(".__smb") ||
         name.starts_with(".smbdelete");
}

bool is_from_macos(std::string_view name) { return name == ".DS_Store" || name.starts_with("._"); }

std::vector<std::string> all_names_in(const fs::path& path) {
  std::vector<std::string> names;
  std::error_code error;
  for (fs::directory_iterator entry(path, error), end; entry != end; entry.increment(error))
    names.push_back(entry->path().filename().string());
  if (error && error.value() != ENOENT && error.value() != ESTALE)
    throw_system_error("list", path.string(), error.value());
  return names;
}

}  // namespace

std::filesystem::path parent_of(const std::filesystem::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

bool is_present(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::exists(std::filesystem::symlink_status(path, ignored));
}

void make_directory(const std::filesystem::path& path) {
  FaultInjection::check(DiskAction::kCreate, path.native());
  std::error_code error;
  // Another process may remove its own between the refusal and the look at what was in the way.
  constexpr int kAttempts = 8;
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    std::filesystem::create_directory(path, error);
    if (error != std::errc::file_exists) break;
  }
  if (error) throw_system_error("create", path.string(), error.value());
}

std::vector<std::string> list_directory(const std::filesystem::path& path) {
  std::vector<std::string> names = all_names_in(path);
  std::erase_if(names, [](const std::string& name) { return is_lingering(name) || is_from_macos(name); });
  std::ranges::sort(names);
  return names;
}

void remove_file(const std::filesystem::path& path) {
  Lease::require_all_held();
  if (::unlink(path.c_str()) != 0 && errno != ENOENT && errno != ENAMETOOLONG)
    throw_system_error("remove", path.string(), errno);
}

void remove_tree(const std::filesystem::path& path) {
  std::error_code error;
  if (!fs::is_directory(fs::symlink_status(path, error))) return remove_file(path);
  for (const std::string& name : list_directory(path)) remove_tree(path / name);
  if (remove_if_empty(path)) return;
  fs::path aside = path;
  while (is_present(aside)) aside += ".removed";
  fs::rename(path, aside, error);
  if (error) throw_system_error("remove", path.string(), error.value());
}

bool remove_if_empty(const std::filesystem::path& path) {
  using std::chrono::milliseconds;
  for (milliseconds pause(1); pause < milliseconds(1000); pause *= 2) {
    if (::rmdir(path.c_str()) == 0 || errno == ENOENT) return true;
    if (!list_directory(path).empty()) return false;
    // A client that crashed leaves such names for good. Those of open files refuse.
    for (const std::string& name : all_names_in(path))
      if (is_lingering(name) || is_from_macos(name)) ::unlink((path / name).c_str());
    std::this_thread::sleep_for(pause);
  }
  return false;
}

void sync_directory(const std::filesystem::path& path) {
  FaultInjection::check(DiskAction::kSync, path.native());
  const File directory = File::open(path);
  // Some network file systems have no such call, and no need of one.
  if (const int failure = platform::sync_data(directory.descriptor());
      failure != 0 && failure != ENOSYS && failure != ENOTSUP)
    throw_system_error("write", path.string(), failure);
}

void sync_directory_of(const std::filesystem::path& path) {
  if (::access(parent_of(path).c_str(), R_OK) == 0) sync_directory(parent_of(path));
}

void rename_durably(const std::filesystem::path& from, const std::filesystem::path& to) {
  FaultInjection::check(DiskAction::kRename, from.native());
  Lease::require_all_held();
  if (::rename(from.c_str(), to.c_str()) != 0) throw_system_error("rename", from.string(), errno);
  sync_directory_of(to);
}

bool exchange_durably(const std::filesystem::path& from, const std::filesystem::path& to) {
  FaultInjection::check(DiskAction::kRename, from.native());
  Lease::require_all_held();
  const int failure = platform::exchange(from, to);
  if (failure == ENOSYS) return false;
  if (failure != 0) throw_system_error("rename", from.string(), failure);
  sync_directory_of(to);
  return true;
}

DiskSpace disk_space(const std::filesystem::path& path) {
  struct stat file {};
  struct statvfs disk {};
  if (::stat(path.c_str(), &file) != 0 || ::statvfs(path.c_str(), &disk) != 0)
    throw_system_error("examine", path.string(), errno);
  // A file system that reports no size at all cannot be judged, so it is not refused.
  return {static_cast<uint64_t>(file.st_dev),
          disk.f_blocks == 0 ? UINT64_MAX : uint64_t{disk.f_bavail} * disk.f_frsize};
}

}  // namespace shrew
