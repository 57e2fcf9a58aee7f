#include "os/lease.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <random>
#include <thread>

#include "core/error.hpp"
#include "os/directory.hpp"

namespace shrew {

Lease::Lease(std::filesystem::path path, const std::function<void()>& on_wait,
             std::chrono::milliseconds patience)
    : path_(std::move(path)), beat_(patience / 30) {
  std::random_device random;
  token_ = fmt::format("{:08x}{:08x}:", random(), random());
  for (bool has_waited = false;; has_waited = true) {
    const int failure = write(O_CREAT | O_EXCL, 0);
    if (failure == ENOENT || failure == ESTALE) return;
    if (failure != 0 && failure != EEXIST) throw_system_error("create", path_.string(), failure);
    // Another waiter may be about to remove what it took for the dead holder's file.
    if (failure == 0 && has_waited) std::this_thread::sleep_for(beat_);
    if (failure == 0 && is_own()) break;
    if (!has_waited) on_wait();
    if (outlasts(patience)) remove_file(path_);
  }
  renewing_ = std::async(std::launch::async, [this, released = released_.get_future()] {
    for (uint64_t renewals = 1; released.wait_for(beat_) == std::future_status::timeout; ++renewals)
      if (is_own()) (void)write(0, renewals);
  });
}

Lease::~Lease() {
  if (!is_held()) return;
  released_.set_value();
  renewing_.wait();
  if (is_own()) ::unlink(path_.c_str());
}

/// Returns an errno value. Other clients of a network file system see a change only once the file is closed.
int Lease::write(int flags, uint64_t renewals) const {
  const int descriptor = ::open(path_.c_str(), flags | O_WRONLY | O_CLOEXEC, 0666);
  if (descriptor < 0) return errno;
  const std::string text = token_ + std::to_string(renewals);
  const int failure = ::write(descriptor, text.data(), text.size()) < 0 ? errno : 0;
  if (::close(descriptor) == 0 && failure == 0) return 0;
  const int cause = failure != 0 ? failure : errno;
  if ((flags & O_CREAT) != 0) ::unlink(path_.c_str());
  return cause;
}

std::string Lease::content() const {
  std::string text;
  std::ifstream(path_) >> text;
  return text;
}

/// Waits for the file to go. True if it stays as it is for so long instead.
bool Lease::outlasts(std::chrono::milliseconds patience) const {
  std::string last;
  for (std::chrono::milliseconds unchanged{0}; unchanged < patience; unchanged += beat_) {
    std::this_thread::sleep_for(beat_);
    if (!is_present(path_)) return false;
    if (std::string now = content(); now != last) {
      last = std::move(now);
      unchanged = {};
    }
  }
  return true;
}

}  // namespace shrew
