#include "io/read_ahead.hpp"

#include <algorithm>
#include <cstring>

#include "os/system.hpp"

namespace shrew {
namespace {

constexpr uint64_t kBytesAtOnce = ReadAhead::kMemoryBytes / 4;

}  // namespace

ReadAhead::ReadAhead(Source source)
    : source_(std::move(source)), ring_(kMemoryBytes), thread_([this] { fill(); }) {}

ReadAhead::~ReadAhead() {
  {
    const std::scoped_lock lock(mutex_);
    ended_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

void ReadAhead::fill() {
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [&] { return ended_ || filled_ - delivered_ + kBytesAtOnce <= ring_.size(); });
    if (ended_) return;
    const size_t at = filled_ % ring_.size();
    lock.unlock();
    size_t count = 0;
    std::exception_ptr failure;
    try {
      count = source_({&ring_[at], std::min<size_t>(kBytesAtOnce, ring_.size() - at)});
    } catch (...) {
      failure = std::current_exception();
    }
    const double seconds = thread_cpu_seconds();
    lock.lock();
    filled_ += count;
    ended_ = ended_ || count == 0;
    failure_ = failure;
    seconds_ = seconds;
    changed_.notify_all();
  }
}

size_t ReadAhead::read(std::span<char> into) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return ended_ || filled_ > delivered_; });
  if (filled_ == delivered_ && failure_) std::rethrow_exception(failure_);
  const size_t at = delivered_ % ring_.size();
  const auto count = std::min<size_t>({into.size(), filled_ - delivered_, ring_.size() - at});
  std::memcpy(into.data(), &ring_[at], count);
  delivered_ += count;
  changed_.notify_all();
  return count;
}

double ReadAhead::seconds() const {
  const std::scoped_lock lock(mutex_);
  return seconds_;
}

}  // namespace shrew
