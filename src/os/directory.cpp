#include "os/directory.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <utility>

#include "core/error.hpp"
#include "os/faults.hpp"
#include "os/file.hpp"
#include "os/platform.hpp"

namespace shrew {
namespace {

/// Returns an errno value.
int lock_file(int descriptor, int operation) {
  while (::flock(descriptor, operation) != 0)
    if (errno != EINTR) return errno;
  return 0;
}

bool is_file_at(int descriptor, const std::filesystem::path& path) {
  struct stat opened {};
  struct stat named {};
  return ::fstat(descriptor, &opened) == 0 && ::stat(path.c_str(), &named) == 0 &&
         opened.st_dev == named.st_dev && opened.st_ino == named.st_ino;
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
  std::filesystem::create_directory(path, error);
  if (error) throw_system_error("create", path.string(), error.value());
}

std::vector<std::string> list_directory(const std::filesystem::path& path) {
  std::vector<std::string> names;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(path, error), end; entry != end; entry.increment(error))
    names.push_back(entry->path().filename().string());
  if (error && error.value() != ENOENT) throw_system_error("list", path.string(), error.value());
  std::ranges::sort(names);
  return names;
}

void remove_file(const std::filesystem::path& path) {
  if (::unlink(path.c_str()) != 0 && errno != ENOENT && errno != ENAMETOOLONG)
    throw_system_error("remove", path.string(), errno);
}

void remove_tree(const std::filesystem::path& path) {
  std::error_code error;
  std::filesystem::remove_all(path, error);
  if (error) throw_system_error("remove", path.string(), error.value());
}

void sync_directory(const std::filesystem::path& path) {
  FaultInjection::check(DiskAction::kSync, path.native());
  const File directory = File::open(path);
  // Some network file systems have no such call, and no need of one.
  if (::fsync(directory.descriptor()) != 0 && errno != EINVAL)
    throw_system_error("write", path.string(), errno);
}

void sync_directory_of(const std::filesystem::path& path) {
  if (::access(parent_of(path).c_str(), R_OK) == 0) sync_directory(parent_of(path));
}

void rename_durably(const std::filesystem::path& from, const std::filesystem::path& to) {
  FaultInjection::check(DiskAction::kRename, from.native());
  if (::rename(from.c_str(), to.c_str()) != 0) throw_system_error("rename", from.string(), errno);
  sync_directory_of(to);
}

bool exchange_durably(const std::filesystem::path& from, const std::filesystem::path& to) {
  FaultInjection::check(DiskAction::kRename, from.native());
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
  return {file.st_dev, disk.f_blocks == 0 ? UINT64_MAX : uint64_t{disk.f_bavail} * disk.f_frsize};
}

DirectoryLock::DirectoryLock(std::filesystem::path directory, const std::function<void()>& on_wait)
    : directory_(std::move(directory)) {
  const std::filesystem::path path = directory_ / kFileName;
  // The holder before us may remove the directory at any point, and a lock on a removed file guards nothing.
  for (bool waited = false;;) {
    make_directory(directory_);
    descriptor_ = ::open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (descriptor_ < 0 && errno == ENOENT) continue;
    if (descriptor_ < 0) throw_system_error("create", path.string(), errno);
    int status = lock_file(descriptor_, LOCK_EX | LOCK_NB);
    if (status == EWOULDBLOCK) {
      if (!std::exchange(waited, true)) on_wait();
      status = lock_file(descriptor_, LOCK_EX);
    }
    if (status == 0 && is_file_at(descriptor_, path)) return;
    ::close(descriptor_);
    if (status != 0) throw_system_error("lock", path.string(), status);
  }
}

DirectoryLock::~DirectoryLock() { ::close(descriptor_); }

void DirectoryLock::remove_directory() const noexcept {
  try {
    for (const std::string& name : list_directory(directory_))
      if (name != kFileName) remove_tree(directory_ / name);
    // The lock goes last, and the directory only if the next holder has not moved in.
    remove_tree(directory_ / kFileName);
    ::rmdir(directory_.c_str());
  } catch (const std::exception&) {
    return;  // The next holder finds the rest.
  }
}

}  // namespace shrew
