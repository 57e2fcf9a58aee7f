// Preloaded, this makes local files behave as on NFS: one that is removed while open stays as .nfsXXXX until
// it is closed, and there are no nameless files, holes or swaps of names. The environment adds more:
//   MOCK_FLOCK_ERRNO=N   flock fails with it, as on some mounts of Lustre (38) and on Cray DVS (524)
//   MOCK_NODE=N          the process runs on machine N, and flock excludes only within that, as on GPFS
//   MOCK_WSL=1           a removed file loses its name at once, and then fstat and ftruncate fail on it
//   MOCK_KILL_AT=N       the process is killed at the Nth change to a name that starts with "out."
//   MOCK_LARGE_PAGES=1   sectors and pages of memory have 16 KiB

#include <dlfcn.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdarg>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <mutex>

namespace {

namespace fs = std::filesystem;

constexpr long kLargePage = 16384;
std::recursive_mutex names_mutex;

template <class Result, class... Arguments>
Result real(const char* name, Arguments... arguments) {
  return reinterpret_cast<Result (*)(Arguments...)>(::dlsym(RTLD_NEXT, name))(arguments...);
}

int fail_with(int error) {
  errno = error;
  return -1;
}

bool has_large_pages() { return std::getenv("MOCK_LARGE_PAGES") != nullptr; }

bool is_misaligned(int descriptor, size_t bytes, off_t offset) {
  return has_large_pages() && (::fcntl(descriptor, F_GETFL) & O_DIRECT) != 0 &&
         (bytes | offset) % kLargePage != 0;
}

bool is_wsl() { return std::getenv("MOCK_WSL") != nullptr; }

bool is_lost_to_wsl(int descriptor) {
  struct stat status {};
  return is_wsl() && real<int>("fstat", descriptor, &status) == 0 && S_ISREG(status.st_mode) &&
         status.st_nlink == 0;
}

void count_change(const fs::path& path) {
  static int changes = 0;
  const char* const last = std::getenv("MOCK_KILL_AT");
  if (last != nullptr && path.filename().string().starts_with("out.") && ++changes == std::stoi(last))
    std::raise(SIGKILL);
}

int open_holding(std::string_view text) {
  const int descriptor = ::memfd_create("mock", MFD_CLOEXEC);
  return real<ssize_t>("pwrite", descriptor, text.data(), text.size(), off_t{0}) < 0 ? -1 : descriptor;
}

/// Each node locks a byte of its own.
int lock_within_node(int descriptor, int operation, int node) {
  struct flock range {};
  range.l_type = F_WRLCK;
  range.l_start = node;
  range.l_len = 1;
  return ::fcntl(descriptor, (operation & LOCK_NB) != 0 ? F_OFD_SETLK : F_OFD_SETLKW, &range);
}

bool is_open(const char* path) {
  constexpr int kMostDescriptors = 256;
  struct stat named {};
  if (is_wsl() || ::lstat(path, &named) != 0 || !S_ISREG(named.st_mode)) return false;
  for (int descriptor = 0; descriptor < kMostDescriptors; ++descriptor)
    if (struct stat opened{};
        ::fstat(descriptor, &opened) == 0 && opened.st_dev == named.st_dev && opened.st_ino == named.st_ino)
      return true;
  return false;
}

bool lingers(const fs::path& path) { return path.filename().string().starts_with(".nfs"); }

int hide(const fs::path& path) {
  static int hidden = 0;
  if (lingers(path)) return fail_with(EBUSY);
  const fs::path name =
      path.parent_path() / (".nfs" + std::to_string(::getpid()) + "_" + std::to_string(++hidden));
  return real<int>("rename", path.c_str(), name.c_str());
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

int unlink(const char* path) noexcept {
  const std::scoped_lock lock(names_mutex);
  count_change(path);
  return is_open(path) ? hide(path) : real<int>("unlink", path);
}

int rename(const char* from, const char* to) noexcept {
  const std::scoped_lock lock(names_mutex);
  count_change(from);
  count_change(to);
  return is_open(to) && hide(to) != 0 ? -1 : real<int>("rename", from, to);
}

int close(int descriptor) {
  const std::scoped_lock lock(names_mutex);
  std::error_code ignored;
  const fs::path path = fs::read_symlink("/proc/self/fd/" + std::to_string(descriptor), ignored);
  const int result = real<int>("close", descriptor);
  if (lingers(path) && !is_open(path.c_str())) real<int>("unlink", path.c_str());
  return result;
}

int open(const char* path, int flags, ...) {
  if ((flags & O_TMPFILE) == O_TMPFILE) return fail_with(EOPNOTSUPP);
  if (const char* const node = std::getenv("MOCK_NODE");
      node != nullptr && fs::path(path).filename() == "boot_id")
    return open_holding(node);
  va_list arguments;
  va_start(arguments, flags);
  const mode_t mode = (flags & O_CREAT) != 0 ? va_arg(arguments, mode_t) : 0;
  va_end(arguments);
  return ::openat(AT_FDCWD, path, flags, mode);
}

long syscall(long number, ...) noexcept {
  if (number == SYS_renameat2) return fail_with(EINVAL);
  std::array<long, 6> words{};
  va_list arguments;
  va_start(arguments, number);
  for (long& word : words) word = va_arg(arguments, long);
  va_end(arguments);
  return real<long>("syscall", number, words[0], words[1], words[2], words[3], words[4], words[5]);
}

int fallocate(int /*descriptor*/, int /*mode*/, off_t /*offset*/, off_t /*bytes*/) {
  return fail_with(EOPNOTSUPP);
}

int flock(int descriptor, int operation) noexcept {
  if (const char* const error = std::getenv("MOCK_FLOCK_ERRNO")) return fail_with(std::stoi(error));
  const char* const node = std::getenv("MOCK_NODE");
  return node != nullptr ? lock_within_node(descriptor, operation, std::stoi(node))
                         : real<int>("flock", descriptor, operation);
}

int fstat(int descriptor, struct stat* status) noexcept {
  return is_lost_to_wsl(descriptor) ? fail_with(ENOENT) : real<int>("fstat", descriptor, status);
}

int ftruncate(int descriptor, off_t bytes) noexcept {
  return is_lost_to_wsl(descriptor) ? fail_with(ENOENT) : real<int>("ftruncate", descriptor, bytes);
}

ssize_t pread(int descriptor, void* into, size_t bytes, off_t offset) {
  return is_misaligned(descriptor, bytes, offset) ? fail_with(EINVAL)
                                                  : real<ssize_t>("pread", descriptor, into, bytes, offset);
}

ssize_t pwrite(int descriptor, const void* from, size_t bytes, off_t offset) {
  return is_misaligned(descriptor, bytes, offset) ? fail_with(EINVAL)
                                                  : real<ssize_t>("pwrite", descriptor, from, bytes, offset);
}

void* mmap(void* address, size_t bytes, int protection, int flags, int descriptor, off_t offset) noexcept {
  if (!has_large_pages() || offset % kLargePage == 0)
    return real<void*>("mmap", address, bytes, protection, flags, descriptor, offset);
  errno = EINVAL;
  return MAP_FAILED;  // NOLINT(performance-no-int-to-ptr)
}

long sysconf(int name) noexcept {
  return name == _SC_PAGESIZE && has_large_pages() ? kLargePage : real<long>("sysconf", name);
}
}
#pragma GCC visibility pop
