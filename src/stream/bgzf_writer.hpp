#pragma once

#include <htslib/bgzf.h>

#include <array>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <string_view>
#include <thread>
#include <vector>

#include "core/sizes.hpp"

namespace shrew {

/// Compresses with htslib's bgzf_compress but not on its thread pool, which would compete with the mapper's
/// for the cores and hold an unstated number of blocks. Blocks go round a ring: the writer fills them, any
/// thread compresses them in place, and the writer sends them on in order. The bytes depend neither on the
/// threads, nor on how the text is split between writes.
class BgzfWriter {
 public:
  /// What it holds for each thread that compresses, the caller's included.
  static constexpr uint64_t kBytesPerThread = 2 * kMiB;
  /// Whether the other threads are the caller's, which call compress_waiting(), or its own.
  enum class Helpers : uint8_t { kCallers, kOwn };
  /// Where the next byte will lie. Blocks are numbered from 0.
  struct Place {
    uint64_t block;
    uint32_t offset;
  };

  /// `send` gets one whole block at a time.
  BgzfWriter(std::function<void(std::string_view)> send, unsigned threads, Helpers helpers);
  BgzfWriter(const BgzfWriter&) = delete;
  BgzfWriter& operator=(const BgzfWriter&) = delete;
  ~BgzfWriter();

  void write(std::string_view text);
  [[nodiscard]] Place place() const {
    return {filled_, static_cast<uint32_t>(ring_[filled_ % ring_.size()].size)};
  }
  /// Safe to call concurrently, and during any other call.
  void compress_waiting();
  /// Ends the block at hand, and sends all.
  void flush();
  /// The same, and then the empty block that marks the end of a file.
  void finish();

 private:
  struct Block {
    std::array<char, BGZF_MAX_BLOCK_SIZE> bytes;
    size_t size = 0;
    bool is_compressed = false;
    bool has_failed = false;
  };

  void help();
  void close_block();
  void send_until(size_t most_left);
  void compress_next(std::unique_lock<std::mutex>& lock);

  const std::function<void(std::string_view)> send_;
  std::vector<Block> ring_;
  std::mutex mutex_;
  std::condition_variable closed_;
  std::condition_variable compressed_;
  uint64_t filled_ = 0;
  uint64_t claimed_ = 0;
  uint64_t sent_ = 0;
  bool stopping_ = false;
  std::vector<std::thread> helpers_;
};

}  // namespace shrew
