#include "os/lease.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <random>
#include <thread>
#include <vector>

#include "core/error.hpp"
#include "os/directory.hpp"

namespace shrew {
namespace {

constexpr int kRenewalsInPatience = 30;

std::mutex held_leases_mutex;
std::vector<Lease*> held_leases;

bool means_gone(int failure) { return failure == ENOENT || failure == ESTALE; }

std::string random_token() {
  std::random_device random;
  return fmt::format("{:08x}{:08x}", random(), random());
}

}  // namespace

Lease::Lease(std::filesystem::path path, const ProcessMark& own, const std::function<void()>& on_wait,
             std::chrono::milliseconds patience)
    : path_(std::move(path)), own_(own), patience_(patience), token_(random_token()) {
  constexpr int kMostRefusals = 3;
  for (int refusals = 0;;) {
    const int failure = claim();
    // NFS can report the failure of a request that it has sent twice and carried out once.
    if (renew() == 0) break;
    if (means_gone(failure)) return;
    // Windows refuses a name that is taken in the same words as one that is forbidden.
    const bool was_taken = await_vacancy(on_wait) || failure == EEXIST || failure == ENOTEMPTY;
    refusals = was_taken ? 0 : refusals + 1;
    if (refusals == kMostRefusals) throw_system_error("create", path_.string(), failure != 0 ? failure : EIO);
  }
  // If no thread can be had, require_all_held() does the renewing.
  renewing_ =
      std::async(std::launch::async | std::launch::deferred, [this, released = released_.get_future()] {
        while (released.wait_for(patience_ / kRenewalsInPatience) == std::future_status::timeout)
          (void)renew();
      });
  const std::scoped_lock lock(held_leases_mutex);
  held_leases.push_back(this);
}

Lease::~Lease() {
  if (!is_held()) return;
  released_.set_value();
  renewing_.wait();
  {
    const std::scoped_lock lock(held_leases_mutex);
    std::erase(held_leases, this);
  }
  if (::unlink(file_at(renewals_).c_str()) == 0) ::rmdir(path_.c_str());
}

void Lease::require_all_held() {
  const std::scoped_lock lock(held_leases_mutex);
  for (Lease* const lease : held_leases) {
    if (std::chrono::abs(Clock::now() - lease->renewed_at_.load()) < lease->patience_ / 3) continue;
    const int failure = lease->renew();
    if (means_gone(failure))
      throw Error("{} has been removed, or another run took it over while this one was suspended",
                  parent_of(lease->path_).string());
    if (failure != 0) throw_system_error("lock", lease->path_.string(), failure);
  }
}

std::filesystem::path Lease::file_at(uint64_t renewals) const {
  return path_ / fmt::format("{}{}.{}", own_.text(), token_, renewals);
}

int Lease::claim() const {
  const std::filesystem::path draft = path_.string() + "." + token_;
  const std::filesystem::path file = draft / file_at(renewals_).filename();
  if (::mkdir(draft.c_str(), 0777) != 0 && errno != EEXIST) {
    if (means_gone(errno)) return ENOENT;
    throw_system_error("create", path_.string(), errno);
  }
  const int descriptor = ::open(file.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
  if (descriptor >= 0 && ::close(descriptor) == 0 && std::rename(draft.c_str(), path_.c_str()) == 0) return 0;
  const int failure = errno;
  ::unlink(file.c_str());
  ::rmdir(draft.c_str());
  return failure;
}

int Lease::renew() {
  const std::scoped_lock lock(mutex_);
  const Clock::time_point now = Clock::now();
  const std::filesystem::path next = file_at(renewals_ + 1);
  const int failure = std::rename(file_at(renewals_).c_str(), next.c_str()) == 0 ? 0 : errno;
  if (failure != 0 && !is_present(next)) {
    if (means_gone(failure)) renewed_at_ = Clock::time_point();
    return failure;
  }
  ++renewals_;
  renewed_at_ = now;
  return 0;
}

bool Lease::await_vacancy(const std::function<void()>& on_wait) const {
  using std::chrono::milliseconds;
  using Fate = ProcessMark::Fate;
  std::string holder;
  milliseconds unchanged{0};
  for (milliseconds pause{1};;
       pause = std::min(2 * pause, patience_ / kRenewalsInPatience / 4 + milliseconds(1))) {
    const std::vector<std::string> names = list_directory(path_);
    if (names.empty()) {
      (void)remove_if_empty(path_);  // Not every file system renames onto an empty directory.
      return !holder.empty();
    }
    if (std::exchange(holder, names.front()) != names.front()) unchanged = {};
    const std::optional<ProcessMark> mark = ProcessMark::parse(holder);
    const Fate fate = mark ? own_.fate_of(*mark) : Fate::kUnknown;
    if (fate == Fate::kEnded || (fate == Fate::kUnknown && unchanged >= patience_)) {
      if (::unlink((path_ / holder).c_str()) != 0 && !means_gone(errno))
        throw_system_error("remove", (path_ / holder).string(), errno);
    } else {
      on_wait();
    }
    std::this_thread::sleep_for(pause);
    unchanged += pause;
  }
}

}  // namespace shrew
