// Brings a sweep's results back to their reads, by a radix split into blocks and a sort of each read's
// records. Invariant: a stage sees them sorted and without duplicates, whatever order they were made in.

#pragma once

#include <algorithm>
#include <cstring>
#include <memory>
#include <numeric>
#include <optional>
#include <vector>

#include "core/read_set.hpp"
#include "core/sort_keys.hpp"
#include "sweep/engine.hpp"

namespace shrew {

/// Results that come out of a sweep in any order, on their way back to numbered reads, in blocks of
/// kBlockReads. `Record` has a field `read` and an operator< that orders one read's records fully. If its
/// only other field is a `key` that orders as a 64-bit number, just that is handed back, and sorted faster.
/// A record with a rough_key() is sorted faster too, and comes back whole: see sort_by_rough_keys.
template <class Record>
class ByBlock {
 public:
  ByBlock(Engine& engine, size_t blocks)
      : claim_(engine, nullptr),
        queues_(engine.pool(), engine.threads(), std::max<size_t>(1, blocks), sizeof(Record)) {}

  void add(ThreadId thread, const Record& record) {
    std::memcpy(queues_.append<sizeof(Record)>(thread, record.read / kBlockReads), &record, sizeof(Record));
  }

  class Block;

 private:
  const Engine::Claim claim_;
  ChunkQueues queues_;
};

/// The same for the reads of a ReadSet.
template <class Record>
class ByRead : public ByBlock<Record> {
 public:
  ByRead(Engine& engine, const ReadSet& reads)
      : ByBlock<Record>(engine, reads.blocks()), engine_(engine), reads_(reads) {}

  /// Empties it, on all threads: calls `visit(thread, read, block)` for each read, with or without records.
  template <class Visit>
  void for_each_read(Visit visit) {
    ChunkQueues::make_room_for_stage(engine_.pool());
    engine_.workers().for_each(reads_.blocks(), [&](ThreadId thread, size_t number) {
      typename ByBlock<Record>::Block block(*this, number);
      for (ReadId read = reads_.block(number).begin; read < reads_.block(number).end; ++read)
        visit(thread, read, block);
    });
  }

 private:
  Engine& engine_;
  const ReadSet& reads_;
};

/// The most that an open Block holds outside the pool.
inline constexpr uint64_t kBlockSortBytes = 512 * kKiB;
/// A block that is too large to sort at once is split this many ways: twice by read, and then by value.
inline constexpr uint32_t kBlockSplit = 32;
inline constexpr uint64_t kBlockReserveBytes = 4 * ChunkQueues::kLeastBytes;
static_assert(kBlockSplit <= ChunkQueues::kLeastOpen);

/// Takes the records of one block and hands them out read by read, sorted and without duplicates. So what
/// a stage sees never depends on the order in which a sweep produced them. Nothing may be added to the
/// ByBlock while any of its blocks is open.
template <class Record>
class ByBlock<Record>::Block {
  static constexpr bool kHasKey = requires(Record record) { record.key; };
  [[nodiscard]] static const auto& item_of(const Record& record) {
    if constexpr (kHasKey) {
      return record.key;
    } else {
      return record;
    }
  }

 public:
  using Item = std::remove_cvref_t<decltype(item_of(std::declval<Record>()))>;

  Block(ByBlock& source, size_t block) : Block(source.queues_, block, block * kBlockReads, kBlockReads) {}
  Block(ChunkQueues& queues, size_t queue, ReadId first_read, uint32_t reads)
      : first_read_(first_read), reads_(reads) {
    const uint64_t count = queues.size(queue);
    for (ThreadId thread = 0; thread < queues.threads(); ++thread)
      lists_.push_back(queues.take(thread, queue));
    if (count <= kCapacity) {
      sort_by_read();
    } else if (reads > 1) {
      split(queues.pool(), [&](const Record& record) {
        return std::optional((record.read - first_read_) / (reads_ / kBlockSplit));
      });
    } else {
      split_by_value(queues.pool(), count);
    }
  }

  /// The next records of `read`, valid until the next call, or none once all have been seen. All come at once
  /// unless they exceed kBlockSortBytes. Reads must be asked for in ascending order.
  [[nodiscard]] std::span<Item> next(ReadId read) {
    const uint32_t index = read - first_read_;
    if (parts_ && reads_ == 1) return next_by_value();
    if (parts_) {
      const uint32_t part_reads = reads_ / kBlockSplit;
      const uint32_t part = index / part_reads;
      if (!open_part_ || open_part_->first_read_ != first_read_ + part * part_reads) {
        open_part_.reset();
        open_part_ = std::make_unique<Block>(*parts_, part, first_read_ + part * part_reads, part_reads);
      }
      return open_part_->next(read);
    }
    if (index < unseen_) return {};
    unseen_ = index + 1;
    const uint32_t begin = index == 0 ? 0 : ends_[index - 1];
    return sort_unique({records_.get() + begin, ends_[index] - begin});
  }

 private:
  static constexpr size_t kCapacity = kBlockSortBytes / sizeof(Item);
  static_assert(kBlockSplit * kBlockSplit == kBlockReads && (!kHasKey || sizeof(Item) == sizeof(uint64_t)));

  static void sort_items(std::span<Item> items) {
    constexpr size_t kLeastForVectors = 12;
    if (items.size() >= kLeastForVectors) {
      if constexpr (kHasKey) return sort_keys({reinterpret_cast<uint64_t*>(items.data()), items.size()});
      if constexpr (requires { items[0].rough_key(); }) return sort_by_rough_keys(items);
    }
    std::sort(items.begin(), items.end());
  }

  static std::span<Item> sort_unique(std::span<Item> items) {
    if (items.size() < 2) return items;
    sort_items(items);
    const auto equal = [](const Item& before, const Item& after) { return !(before < after); };
    return {items.begin(), std::unique(items.begin(), items.end(), equal)};
  }

  template <class Visit>
  static ChunkList::Visitor each_record(Visit visit) {
    return [visit](std::span<const std::byte> chunk) {
      for (const Record& record : records_in<Record>(chunk)) visit(record);
    };
  }

  void sort_by_read() {
    ends_.assign(reads_, 0);
    for (const ChunkList& list : lists_)
      list.peek(each_record([&](const Record& record) { ++ends_[record.read - first_read_]; }));
    const uint32_t total = std::reduce(ends_.begin(), ends_.end());
    std::exclusive_scan(ends_.begin(), ends_.end(), ends_.begin(), 0U);
    records_ = std::make_unique_for_overwrite<Item[]>(total);
    for (ChunkList& list : lists_)
      list.consume(each_record(
          [&](const Record& record) { records_[ends_[record.read - first_read_]++] = item_of(record); }));
    lists_.clear();
  }

  void add_to_part(size_t part, const Record& record) {
    std::memcpy(parts_->append<sizeof(Record)>(0, part), &record, sizeof(Record));
  }

  /// Drops the records for which `part_of` gives nothing.
  template <class PartOf>
  void split(ChunkPool& pool, PartOf part_of) {
    // The parts are read at once, so they take the room that other results must leave.
    parts_ = std::make_unique<ChunkQueues>(pool, 1, kBlockSplit, sizeof(Record), Reuse::kOften);
    for (ChunkList& list : lists_)
      list.consume(each_record([&](const Record& record) {
        if (const auto part = part_of(record)) add_to_part(*part, record);
      }));
    lists_.clear();
  }

  /// One read has more records than fit, so they get a sample sort. Each pivot is kept just once, so that
  /// every part is smaller than the whole however many records are equal.
  void split_by_value(ChunkPool& pool, uint64_t count) {
    constexpr uint64_t kSamplesPerPart = 16;
    const uint64_t stride = count / (kSamplesPerPart * kBlockSplit);
    std::vector<Record> sample;
    uint64_t skipped = 0;
    for (const ChunkList& list : lists_)
      list.peek(each_record([&](const Record& record) {
        if (++skipped < stride) return;
        sample.push_back(record);
        skipped = 0;
      }));
    std::sort(sample.begin(), sample.end());
    std::array<Record, kBlockSplit - 1> pivots;
    for (size_t part = 0; part < pivots.size(); ++part)
      pivots[part] = sample[(part + 1) * sample.size() / kBlockSplit];

    const auto first_not_below = [&](const Record& record) -> size_t {
      return std::lower_bound(pivots.begin(), pivots.end(), record) - pivots.begin();
    };
    split(pool, [&](const Record& record) {
      const size_t part = first_not_below(record);
      return part == pivots.size() || record < pivots[part] ? std::optional(part) : std::nullopt;
    });
    for (const Record& pivot : pivots) add_to_part(first_not_below(pivot), pivot);
  }

  std::span<Item> next_by_value() {
    while (true) {
      if (const std::span<Item> some = open_part_ ? open_part_->next(first_read_) : std::span<Item>();
          !some.empty())
        return some;
      open_part_.reset();
      if (next_part_ == kBlockSplit) return {};
      open_part_ = std::make_unique<Block>(*parts_, next_part_++, first_read_, 1);
    }
  }

  const ReadId first_read_;
  const uint32_t reads_;
  std::vector<ChunkList> lists_;
  std::unique_ptr<Item[]> records_;
  std::vector<uint32_t> ends_;  ///< Of each read's records in records_.
  uint32_t unseen_ = 0;
  uint32_t next_part_ = 0;
  std::unique_ptr<ChunkQueues> parts_;
  std::unique_ptr<Block> open_part_;
};

}  // namespace shrew
