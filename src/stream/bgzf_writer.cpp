#include "stream/bgzf_writer.hpp"

#include <cstring>

#include "core/error.hpp"

namespace shrew {
namespace {

/// The output is usually read once, by a sort or by marking duplicates, so speed counts for more than size.
constexpr int kCompressionLevel = 1;
constexpr size_t kBlocksPerThread = 24;

}  // namespace

BgzfWriter::BgzfWriter(std::function<void(std::string_view)> send, unsigned threads, Helpers helpers)
    : send_(std::move(send)), ring_(threads * kBlocksPerThread) {
  while (helpers == Helpers::kOwn && helpers_.size() + 1 < threads) helpers_.emplace_back([this] { help(); });
}

BgzfWriter::~BgzfWriter() {
  {
    const std::scoped_lock lock(mutex_);
    stopping_ = true;
  }
  closed_.notify_all();
  for (std::thread& helper : helpers_) helper.join();
}

void BgzfWriter::write(std::string_view text) {
  while (!text.empty()) {
    Block& block = ring_[filled_ % ring_.size()];
    const size_t count = text.copy(&block.bytes[block.size], BGZF_BLOCK_SIZE - block.size);
    text.remove_prefix(count);
    block.size += count;
    if (block.size == BGZF_BLOCK_SIZE) close_block();
  }
}

void BgzfWriter::compress_waiting() {
  for (std::unique_lock lock(mutex_); claimed_ < filled_;) compress_next(lock);
}

void BgzfWriter::flush() {
  if (place().offset > 0) close_block();
  send_until(0);
}

void BgzfWriter::finish() {
  flush();
  close_block();
  send_until(0);
}

void BgzfWriter::help() {
  for (std::unique_lock lock(mutex_);; compress_next(lock)) {
    closed_.wait(lock, [&] { return stopping_ || claimed_ < filled_; });
    if (stopping_) return;
  }
}

void BgzfWriter::close_block() {
  {
    const std::scoped_lock lock(mutex_);
    ++filled_;
  }
  closed_.notify_one();
  send_until(ring_.size() - 1);
}

/// Sends what is ready, and works or waits until at most so many full blocks are left.
void BgzfWriter::send_until(size_t most_left) {
  for (std::unique_lock lock(mutex_); sent_ < filled_;) {
    Block& block = ring_[sent_ % ring_.size()];
    if (block.is_compressed) {
      lock.unlock();
      if (block.has_failed) throw Error("cannot compress the output");
      send_({block.bytes.data(), block.size});
      block.size = 0;
      block.is_compressed = false;
      lock.lock();
      ++sent_;
    } else if (filled_ - sent_ <= most_left) {
      return;
    } else if (claimed_ < filled_) {
      compress_next(lock);
    } else {
      compressed_.wait(lock);
    }
  }
}

void BgzfWriter::compress_next(std::unique_lock<std::mutex>& lock) {
  Block& block = ring_[claimed_++ % ring_.size()];
  lock.unlock();
  std::array<char, BGZF_MAX_BLOCK_SIZE> compressed;
  size_t size = compressed.size();
  block.has_failed =
      bgzf_compress(compressed.data(), &size, block.bytes.data(), block.size, kCompressionLevel) != 0;
  block.size = block.has_failed ? 0 : size;
  std::memcpy(block.bytes.data(), compressed.data(), block.size);
  lock.lock();
  block.is_compressed = true;
  compressed_.notify_one();
}

}  // namespace shrew
