#include "os/file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <utility>

#include "core/error.hpp"
#include "os/faults.hpp"
#include "os/lease.hpp"
#include "os/platform.hpp"

namespace shrew {
namespace {

std::atomic<uint64_t> written_by_process = 0;

}  // namespace

File::File(const std::filesystem::path& path, int flags, Caching caching)
    : descriptor_(::open(path.c_str(), flags | O_CLOEXEC, 0666)), name_(path.string()) {
  if (descriptor_ < 0) throw_system_error((flags & O_CREAT) != 0 ? "create" : "open", name_, errno);
  set_caching(caching);
}

File::File(File&& other) noexcept { *this = std::move(other); }

File& File::operator=(File&& other) noexcept {
  std::swap(descriptor_, other.descriptor_);
  std::swap(name_, other.name_);
  std::swap(caching_, other.caching_);
  direct_ = other.direct_.exchange(direct_);
  return *this;
}

File::~File() {
  if (is_open()) ::close(descriptor_);
}

File File::open(const std::filesystem::path& path, Caching caching) { return {path, O_RDONLY, caching}; }

File File::create(const std::filesystem::path& path, Caching caching) {
  FaultInjection::check(DiskAction::kCreate, path.native());
  Lease::require_all_held();
  return {path, O_RDWR | O_CREAT | O_TRUNC, caching};
}

File File::update(const std::filesystem::path& path, Caching caching) {
  FaultInjection::check(DiskAction::kCreate, path.native());
  Lease::require_all_held();
  return {path, O_RDWR | O_CREAT, caching};
}

File File::scratch(const std::filesystem::path& directory, Caching caching) {
  File file;
  file.name_ = fmt::format("a scratch file in {}", directory.empty() ? "." : directory.string());
  FaultInjection::check(DiskAction::kCreate, file.name_);
  std::string path = (directory / "shrew-scratch-XXXXXX").string();
  file.descriptor_ = ::mkstemp(path.data());
  if (!file.is_open()) throw_system_error("create", file.name_, errno);
  ::unlink(path.c_str());
  ::fcntl(file.descriptor_, F_SETFD, FD_CLOEXEC);
  file.set_caching(caching);
  return file;
}

void File::set_caching(Caching caching) {
  caching_ = caching;
  direct_ = caching == Caching::kBypass && platform::bypass_cache(descriptor_, true);
}

bool File::recovers(bool was_direct) const {
  if (errno == EINTR) return true;
  // That sectors are larger than our pages shows only now.
  if (errno != EINVAL || !was_direct || !platform::bypass_cache(descriptor_, false)) return false;
  direct_ = false;
  return true;
}

uint64_t File::size() const {
  struct stat status {};
  if (::fstat(descriptor_, &status) == 0) return status.st_size;
  // On the Windows drives of WSL, fstat and ftruncate find a file only by its name.
  const off_t end = errno == ENOENT ? ::lseek(descriptor_, 0, SEEK_END) : -1;
  if (end < 0) throw_system_error("examine", name_, errno);
  return end;
}

uint64_t File::disk_bytes() const {
  struct stat status {};
  return ::fstat(descriptor_, &status) == 0 ? uint64_t{512} * status.st_blocks : size();
}

uint64_t File::bytes_written_by_process() { return written_by_process; }

size_t File::read_up_to(uint64_t offset, std::span<std::byte> into) const {
  size_t done = 0;
  while (done < into.size()) {
    const bool direct = direct_;
    const ssize_t count = ::pread(descriptor_, &into[done], into.size() - done, offset + done);
    if (count < 0 && recovers(direct)) continue;
    if (count < 0) throw_system_error("read", name_, errno);
    done += count;
    // A direct read that stops within a page has met the end, and could not go on from there.
    if (count == 0 || (direct && count % kPageBytes != 0)) break;
  }
  if (evicts_after_use() && done > 0) evict(offset, done);
  return done;
}

void File::read(uint64_t offset, std::span<std::byte> into) const {
  if (read_up_to(offset, into) != into.size()) throw Error("{} is truncated", name_);
}

void File::write(uint64_t offset, std::span<const std::byte> bytes) const {
  FaultInjection::check(DiskAction::kWrite, name_);
  Lease::require_all_held();
  write_plainly(offset, bytes);
  forget_written(offset, bytes.size());
}

void File::write_plainly(uint64_t offset, std::span<const std::byte> bytes) const {
  for (size_t done = 0; done < bytes.size();) {
    const bool direct = direct_;
    const ssize_t count = ::pwrite(descriptor_, &bytes[done], bytes.size() - done, offset + done);
    if (count < 0 && recovers(direct)) continue;
    if (count < 0) throw_system_error("write", name_, errno);
    done += count;
  }
  written_by_process += bytes.size();
}

void File::write_pages(uint64_t offset, std::span<std::byte* const> pages) const {
  FaultInjection::check(DiskAction::kWrite, name_);
  Lease::require_all_held();
  for (size_t done = 0; done < pages.size();) {
    const uint64_t at = offset + done * kPageBytes;
    const size_t count = platform::write_gathered(descriptor_, at, pages.subspan(done));
    written_by_process += count * kPageBytes;
    // A plain write either gets past the trouble or names it.
    if (count == 0) write_plainly(at, {pages[done], kPageBytes});
    done += std::max<size_t>(count, 1);
  }
  forget_written(offset, pages.size() * kPageBytes);
}

void File::forget_written(uint64_t offset, uint64_t bytes) const {
  if (!evicts_after_use() || bytes == 0) return;
  sync();
  evict(offset, bytes);
}

void File::resize(uint64_t bytes) const {
  FaultInjection::check(DiskAction::kResize, name_);
  Lease::require_all_held();
  if (::ftruncate(descriptor_, bytes) != 0) throw_system_error("resize", name_, errno);
}

void File::discard(uint64_t offset, uint64_t bytes) const {
  platform::punch_hole(descriptor_, offset, bytes);
}

void File::evict(uint64_t offset, uint64_t bytes) const { platform::evict(descriptor_, offset, bytes); }

void File::sync() const {
  FaultInjection::check(DiskAction::kSync, name_);
  if (const int failure = platform::sync_data(descriptor_)) throw_system_error("write", name_, failure);
}

void File::close() {
  FaultInjection::check(DiskAction::kClose, name_);
  if (::close(std::exchange(descriptor_, -1)) != 0) throw_system_error("close", name_, errno);
}

}  // namespace shrew
