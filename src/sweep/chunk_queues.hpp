#pragma once

#include <functional>
#include <span>
#include <vector>

#include "os/workers.hpp"
#include "sweep/chunk_pool.hpp"

namespace shrew {

/// Records taken out of a queue, in no particular order. Some may be in the scratch file.
class ChunkList {
 public:
  using Visitor = std::function<void(std::span<const std::byte>)>;

  ChunkList() = default;
  ChunkList(ChunkList&& other) noexcept { *this = std::move(other); }
  ChunkList& operator=(ChunkList&& other) noexcept;
  ~ChunkList();

  [[nodiscard]] bool empty() const { return bytes() == 0; }
  [[nodiscard]] uint64_t bytes() const { return full_count_ * chunk_bytes_ + spilled_bytes_ + open_bytes_; }

  /// Shows each chunk's records to `visit`.
  void peek(const Visitor& visit) const;
  /// The same, but gives each chunk back as soon as it has been seen.
  void consume(const Visitor& visit);

 private:
  friend class ChunkQueues;
  struct SpilledPages {
    uint64_t first_page : 37;
    uint64_t pages : 14;
    uint64_t bytes_in_each : 13;  ///< 0 if they are packed: see record_packing.hpp.
  };

  void visit_spilled(const Visitor& visit) const;
  void release_spilled();

  ChunkPool* pool_ = nullptr;
  uint32_t chunk_bytes_ = 0;  ///< What a full chunk holds: a whole number of records.
  uint32_t open_bytes_ = 0;
  ChunkPool::Id open_ = ChunkPool::kNone;
  ChunkPool::Id first_full_ = ChunkPool::kNone;
  uint64_t full_count_ = 0;
  uint64_t spilled_bytes_ = 0;
  std::vector<SpilledPages> spilled_;
};

/// Numbered queues of fixed-size records. Each thread fills chunks of its own, so adding takes no lock.
/// When the pool runs short, a thread moves its longest queues to the scratch file. Nothing is ever dropped.
class ChunkQueues {
 public:
  ChunkQueues(ChunkPool& pool, unsigned threads, size_t queues, size_t record_bytes,
              Reuse reuse = Reuse::kOnce);
  ChunkQueues(const ChunkQueues&) = delete;
  ChunkQueues& operator=(const ChunkQueues&) = delete;
  ~ChunkQueues() { pool_.leave(*this); }

  /// Fewer chunks than this are not worth a write.
  static constexpr uint64_t kLeastSpill = 16;
  /// What one thread of a set may hold although the pool is exhausted. It is enough to have that many queues
  /// open.
  static constexpr uint64_t kLeastOpen = 32;
  static constexpr uint64_t kLeastBytes = (kLeastOpen + kLeastSpill + 2) * kPageBytes;
  /// What one thread needs to have a chunk open for each of so many queues.
  [[nodiscard]] static constexpr uint64_t open_bytes(size_t queues) { return queues * kPageBytes; }
  /// What it holds for them outside the pool.
  [[nodiscard]] static constexpr uint64_t bookkeeping_bytes(size_t queues) {
    return queues * (sizeof(ChunkList) + sizeof(Tail) + 8 * sizeof(ChunkList::SpilledPages));
  }

  [[nodiscard]] ChunkPool& pool() const { return pool_; }
  [[nodiscard]] unsigned threads() const { return threads_.size(); }
  [[nodiscard]] size_t queues() const { return threads_[0].lists.size(); }
  /// The records in one queue, over all threads. No thread may be adding to it.
  [[nodiscard]] uint64_t size(size_t queue) const;
  /// Whether some of them are in the scratch file.
  [[nodiscard]] bool has_spilled(size_t queue) const;
  /// Spills the pool's other sets until `bytes` are free, as far as they go. Their records are written once,
  /// where those of a sweep would be at every step. No thread may be using any set.
  void make_room(uint64_t bytes);
  /// Before a stage that turns one set into another. Where much has spilled already, it frees a good part of
  /// the pool, or the new set would spill a page of each queue at a time. No thread may be using any set.
  static void make_room_for_stage(ChunkPool& pool);

  /// Room for one more record of `RecordBytes`.
  template <size_t RecordBytes>
  [[nodiscard]] std::byte* append(ThreadId thread, size_t queue) {
    Tail& tail = threads_[thread].tails[queue];
    if (tail.next == tail.end) [[unlikely]]
      open_chunk(thread, queue);
    std::byte* const record = tail.next;
    tail.next += RecordBytes;
    return record;
  }

  /// Shows the records of one queue to `visit`. No thread may be adding to it.
  void peek(size_t queue, const ChunkList::Visitor& visit);
  /// Empties what `thread` has added to `queue`. That thread may not be adding to this set on another thread.
  [[nodiscard]] ChunkList take(ThreadId thread, size_t queue);

 private:
  struct Tail {
    std::byte* next = nullptr;
    std::byte* end = nullptr;
  };
  struct alignas(64) ThreadQueues {
    std::vector<Tail> tails;
    std::vector<ChunkList> lists;
    std::atomic<uint64_t> full_count = 0;
    std::atomic<uint64_t> open_count = 0;
  };

  [[nodiscard]] uint32_t filled_bytes(const Tail& tail) const {
    return tail.next == nullptr ? 0 : chunk_bytes_ - (tail.end - tail.next);
  }
  void open_chunk(ThreadId thread, size_t queue);
  void spill_until_free(uint64_t bytes);
  void spill(ThreadQueues& own);
  void spill_open_chunks(ThreadQueues& own);

  ChunkPool& pool_;
  Reuse reuse_;
  uint32_t record_bytes_;
  uint32_t chunk_bytes_;
  std::vector<ThreadQueues> threads_;
};

/// The records of a chunk.
template <class Record>
[[nodiscard]] std::span<const Record> records_in(std::span<const std::byte> chunk) {
  static_assert(std::is_trivially_copyable_v<Record>);
  return {reinterpret_cast<const Record*>(chunk.data()), chunk.size() / sizeof(Record)};
}

}  // namespace shrew
