#include "sweep/fetcher.hpp"

#include <utility>

namespace shrew {

Fetcher::Fetcher(uint64_t window_bytes) : window_bytes_(window_bytes), thread_([this] { serve(); }) {}

Fetcher::~Fetcher() {
  {
    const std::scoped_lock lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

void Fetcher::start_window(const PagedFile& file, Extent window) {
  window_ = window;
  pages_.clear();
  start(file);
}

void Fetcher::start_pages(const PagedFile& file, std::vector<uint64_t> pages) {
  window_ = {0, pages.size() * kPageBytes};
  pages_ = std::move(pages);
  start(file);
}

void Fetcher::start(const PagedFile& file) {
  {
    const std::scoped_lock lock(mutex_);
    file_ = &file;
    running_ = true;
  }
  changed_.notify_all();
}

void Fetcher::join_fetch() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return !running_; });
}

FetchedPages Fetcher::wait() {
  join_fetch();
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
  const MemoryMap& memory = mapped_.data() != nullptr ? mapped_ : buffer_;
  return {memory.bytes().first(window_.bytes), window_.offset, pages_};
}

void Fetcher::release() {
  join_fetch();
  failure_ = nullptr;
  if (mapped_.data() != nullptr) file_->unmap(window_.offset, mapped_);
}

void Fetcher::serve() {
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [&] { return running_ || stopping_; });
    if (!running_) return;
    lock.unlock();
    try {
      fetch();
    } catch (...) {
      failure_ = std::current_exception();
    }
    lock.lock();
    running_ = false;
    changed_.notify_all();
  }
}

void Fetcher::fetch() {
  if (pages_.empty() && file_->mode().mapped) {
    buffer_ = {};  // The budget has room for a buffer or a mapped window, not both.
    mapped_ = file_->map(window_.offset, window_.bytes);
    return;
  }
  if (buffer_.data() == nullptr) buffer_ = MemoryMap(window_bytes_, MemoryMap::Pages::kHuge);
  if (pages_.empty()) {
    file_->read(window_.offset, buffer_.bytes().first(window_.bytes));
  } else {
    file_->gather(pages_, buffer_.data());
  }
}

}  // namespace shrew
