#include "stream/read_ahead.hpp"

#include "os/system.hpp"

namespace shrew {
namespace {

std::exception_ptr failure_of(const ReadAhead::Step& step, ReadAhead::Piece& piece) {
  try {
    step(piece);
  } catch (...) {
    return std::current_exception();
  }
  return nullptr;
}

}  // namespace

ReadAhead::ReadAhead(unsigned threads, Step fetch, Step unpack)
    : fetch_(std::move(fetch)),
      unpack_(std::move(unpack)),
      ring_(threads * kBytesPerThread / (2 * kPieceBytes)) {
  while (threads_.size() < threads) threads_.emplace_back([this] { work(); });
}

ReadAhead::~ReadAhead() {
  {
    const std::scoped_lock lock(mutex_);
    ended_ = true;
  }
  changed_.notify_all();
  for (std::thread& thread : threads_) thread.join();
}

void ReadAhead::work() {
  for (std::unique_lock lock(mutex_);;) {
    changed_.wait(lock, [&] { return ended_ || (!is_fetching_ && fetched_ - delivered_ < ring_.size()); });
    if (ended_) return;
    Slot& slot = ring_[fetched_++ % ring_.size()];
    is_fetching_ = true;
    lock.unlock();
    const double start = thread_cpu_seconds();
    slot.failure = failure_of(fetch_, slot.piece);
    lock.lock();
    seconds_ += thread_cpu_seconds() - start;
    is_fetching_ = false;
    ended_ = ended_ || slot.failure || (slot.piece.plain.empty() && slot.piece.packed.empty());
    if (!slot.failure && !slot.piece.packed.empty()) {
      changed_.notify_all();
      lock.unlock();
      slot.failure = failure_of(unpack_, slot.piece);
      lock.lock();
    }
    slot.is_ready = true;
    changed_.notify_all();
  }
}

size_t ReadAhead::read(std::span<char> into) {
  std::unique_lock lock(mutex_);
  Slot& slot = ring_[delivered_ % ring_.size()];
  changed_.wait(lock, [&] { return slot.is_ready; });
  const std::string& plain = slot.piece.plain;
  if (slot.failure && delivered_bytes_ == plain.size()) std::rethrow_exception(slot.failure);
  const size_t count = plain.copy(into.data(), into.size(), delivered_bytes_);
  delivered_bytes_ += count;
  if (count > 0 && delivered_bytes_ == plain.size() && !slot.failure) {
    slot.is_ready = false;
    delivered_bytes_ = 0;
    ++delivered_;
    changed_.notify_all();
  }
  return count;
}

double ReadAhead::seconds() const {
  const std::scoped_lock lock(mutex_);
  return seconds_;
}

}  // namespace shrew
