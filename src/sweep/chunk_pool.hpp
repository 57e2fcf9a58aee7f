#pragma once

#include <atomic>
#include <filesystem>
#include <mutex>
#include <vector>

#include "os/file.hpp"
#include "os/memory_map.hpp"
#include "os/scattered_read.hpp"

namespace shrew {

/// How often a queue's records are taken out and filed again.
enum class Reuse : uint8_t { kOnce, kOften };

class ChunkQueues;

/// The memory that all queues of a batch share, in chunks of one page. Safe to use from any thread.
class ChunkPool {
 public:
  using Id = uint32_t;
  static constexpr Id kNone = ~Id{0};

  /// Queues start to spill their full chunks once `limit_bytes` are in use, and after `cushion_bytes` more,
  /// their open ones too. `reserve_bytes` cover what they keep even then: see ChunkQueues::kLeastBytes.
  ChunkPool(uint64_t limit_bytes, uint64_t reserve_bytes, uint64_t cushion_bytes,
            std::filesystem::path scratch_dir, Caching caching);

  /// Only while no chunk is in use. Any change gives all its memory back to the system.
  void set_limit(uint64_t bytes);

  [[nodiscard]] Id acquire();
  void release(Id chunk);
  /// Records that are read once start to spill sooner, which keeps room for those that move many times.
  [[nodiscard]] bool should_spill(Reuse reuse) const {
    return in_use_.load(std::memory_order_relaxed) >= (reuse == Reuse::kOnce ? limit_ - limit_ / 8 : limit_);
  }

  [[nodiscard]] bool is_exhausted() const {
    return in_use_.load(std::memory_order_relaxed) >= limit_ + cushion_;
  }
  [[nodiscard]] uint64_t free_bytes() const {
    return (limit_ - std::min(limit_, in_use_.load())) * kPageBytes;
  }

  /// The sets of queues that draw on it.
  void join(ChunkQueues& set);
  void leave(ChunkQueues& set);
  /// None may join or leave meanwhile.
  [[nodiscard]] std::span<ChunkQueues* const> sets() const { return sets_; }

  [[nodiscard]] std::byte* data(Id chunk) const { return memory_.data() + chunk * kPageBytes; }
  [[nodiscard]] Id id_of(const std::byte* byte) const { return (byte - memory_.data()) / kPageBytes; }
  /// The link with which the owner of `chunk` strings it into a list.
  [[nodiscard]] Id& next(Id chunk) { return links_.as<Id>()[chunk]; }

  /// Writes `chunks` one after another to scratch and releases them. Returns the offset of the first.
  [[nodiscard]] uint64_t spill(std::span<std::byte* const> chunks);
  void read_spilled(std::span<const uint64_t> pages, std::byte* into) const {
    read_scattered_pages(scratch_, pages, into);
  }
  void release_spilled(uint64_t offset, uint64_t bytes);

  [[nodiscard]] uint64_t limit_bytes() const { return limit_ * kPageBytes; }
  /// The most that the queues have held, in memory and spilled together, since the last call.
  [[nodiscard]] uint64_t take_peak_bytes();
  [[nodiscard]] uint64_t spilled_bytes() const { return now_spilled_; }
  [[nodiscard]] uint64_t total_spilled_bytes() const { return total_spilled_; }

 private:
  void map_memory();

  uint64_t limit_;
  const uint64_t reserve_;
  const uint64_t cushion_;
  const std::filesystem::path scratch_dir_;
  const Caching caching_;
  MemoryMap memory_;
  MemoryMap links_;
  File scratch_;

  std::mutex mutex_;
  std::vector<ChunkQueues*> sets_;
  std::atomic<uint64_t> in_use_ = 0;
  Id first_free_ = kNone;
  Id first_untouched_ = 0;
  uint64_t scratch_end_ = 0;
  uint64_t now_spilled_ = 0;
  uint64_t total_spilled_ = 0;
  uint64_t peak_bytes_ = 0;
};

}  // namespace shrew
