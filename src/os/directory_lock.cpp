#include "os/directory_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#include "core/error.hpp"
#include "core/hash.hpp"
#include "os/directory.hpp"

namespace shrew {
namespace {

constexpr std::string_view kLeaseName = "shrew.lock.held";

/// Returns an errno value.
int lock_file(int descriptor, int operation) {
  while (::flock(descriptor, operation) != 0)
    if (errno != EINTR) return errno;
  return 0;
}

/// A number that stands for the open file. 0 if it no longer has that path.
uint64_t identity_if_at(int descriptor, const std::filesystem::path& path) {
  struct stat opened {};
  struct stat named {};
  if (::fstat(descriptor, &opened) != 0 || ::stat(path.c_str(), &named) != 0 ||
      opened.st_dev != named.st_dev || opened.st_ino != named.st_ino)
    return 0;
  return (scramble(opened.st_dev) ^ opened.st_ino) << 1 | 1;
}

}  // namespace

DirectoryLock::DirectoryLock(std::filesystem::path directory, const std::function<void()>& on_wait)
    : directory_(std::move(directory)) {
  const std::filesystem::path path = directory_ / kFileName;
  bool has_waited = false;
  const auto wait = [&] {
    if (!std::exchange(has_waited, true)) on_wait();
  };
  try {
    // The holder before us may remove the directory at any point, and a lock on a removed file guards
    // nothing.
    while (!acquire(path, wait)) release();
  } catch (...) {
    release();
    throw;
  }
}

bool DirectoryLock::acquire(const std::filesystem::path& path, const std::function<void()>& wait) {
  make_directory(directory_);
  descriptor_ = ::open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
  if (descriptor_ < 0 && (errno == ENOENT || errno == ESTALE)) return false;
  if (descriptor_ < 0) throw_system_error("create", path.string(), errno);
  int status = lock_file(descriptor_, LOCK_EX | LOCK_NB);
  if (status == EWOULDBLOCK) {
    wait();
    status = lock_file(descriptor_, LOCK_EX);
  }
  // File systems without flock say so in many ways, and the lease does without it.
  const uint64_t flocked = status == 0 ? identity_if_at(descriptor_, path) : 0;
  if (status == 0 && flocked == 0) return false;
  if (!lease_.emplace(directory_ / kLeaseName, ProcessMark::own(flocked), wait).is_held()) return false;
  return status == 0 ? identity_if_at(descriptor_, path) != 0 : is_present(path);
}

DirectoryLock::~DirectoryLock() {
  release();
  try {
    // Files that were still open when they were removed have been closed by now.
    if (is_emptied_) (void)remove_if_empty(directory_);
  } catch (const std::exception&) {
    return;
  }
}

void DirectoryLock::release() {
  lease_.reset();
  if (descriptor_ >= 0) ::close(std::exchange(descriptor_, -1));
}

void DirectoryLock::remove_directory() noexcept {
  if (!lease_) return;
  try {
    Lease::require_all_held();
    for (const std::string& name : list_directory(directory_))
      if (!owns(name)) remove_tree(directory_ / name);
    // The lock goes last, since it shows whose directory this is.
    for (const std::string& name : list_directory(directory_))
      if (!owns(name)) return;
    std::error_code ignored;
    for (const std::string& name : list_directory(directory_))  // Claims that were cut short.
      if (owns(name) && name != kFileName && name != kLeaseName)
        std::filesystem::remove_all(directory_ / name, ignored);
    remove_file(directory_ / kFileName);
    release();
    is_emptied_ = ::rmdir(directory_.c_str()) != 0;
  } catch (const std::exception&) {
    return;  // The next holder finds the rest.
  }
}

}  // namespace shrew
