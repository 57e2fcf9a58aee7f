#include "os/directory_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#include "core/error.hpp"
#include "os/directory.hpp"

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

DirectoryLock::DirectoryLock(std::filesystem::path directory, const std::function<void()>& on_wait)
    : directory_(std::move(directory)) {
  const std::filesystem::path path = directory_ / kFileName;
  bool has_waited = false;
  const auto wait = [&] {
    if (!std::exchange(has_waited, true)) on_wait();
  };
  // The holder before us may remove the directory at any point, and a lock on a removed file guards nothing.
  for (;; release()) {
    make_directory(directory_);
    descriptor_ = ::open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (descriptor_ < 0 && (errno == ENOENT || errno == ESTALE)) continue;
    if (descriptor_ < 0) throw_system_error("create", path.string(), errno);
    int status = lock_file(descriptor_, LOCK_EX | LOCK_NB);
    if (status == EWOULDBLOCK) {
      wait();
      status = lock_file(descriptor_, LOCK_EX);
    }
    if (status == 0 && is_file_at(descriptor_, path)) return;
    if (status == 0 || status == ESTALE) continue;
    release();
    if (status != ENOSYS && status != ENOLCK && status != EOPNOTSUPP)
      throw_system_error("lock", path.string(), status);
    if (lease_.emplace(path.string() + ".lease", wait).is_held() && is_present(path)) return;
  }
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
  if (descriptor_ >= 0) ::close(std::exchange(descriptor_, -1));
  lease_.reset();
}

void DirectoryLock::remove_directory() noexcept {
  if (descriptor_ < 0 && !lease_) return;
  try {
    for (const std::string& name : list_directory(directory_))
      if (!owns(name)) remove_tree(directory_ / name);
    // The lock goes last, since it shows whose directory this is.
    for (const std::string& name : list_directory(directory_))
      if (!owns(name)) return;
    remove_file(directory_ / kFileName);
    release();
    is_emptied_ = ::rmdir(directory_.c_str()) != 0;
  } catch (const std::exception&) {
    return;  // The next holder finds the rest.
  }
}

}  // namespace shrew
