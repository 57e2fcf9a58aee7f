// An external merge sort of BAM records. Each bufferful is sorted and written to scratch as a pile, and the
// piles are merged. Invariant: it is stable, since a pile is sorted with the order of arrival as its last
// key, only neighbouring piles are merged, and the earlier pile wins a tie. So the result does not depend on
// where the piles were cut.

#pragma once

#include "core/observer.hpp"
#include "core/resources.hpp"
#include "output/pile_file.hpp"
#include "sam/bam_record.hpp"
#include "sam/limits.hpp"
#include "stream/journal.hpp"

namespace shrew {

class RecordSorter {
 public:
  /// kCoordinate is that of `samtools sort`: by contig, position and strand, with unplaced records last.
  enum class Order : uint8_t { kInput, kCoordinate };
  using Sink = std::function<void(const BamRecord&)>;

  /// The least for the records that wait, and later for the merge.
  static constexpr uint64_t kLeastBufferBytes = 2 * kMiB;
  /// What it holds besides those and BgzfWriter::kBytesPerThread.
  static constexpr uint64_t kOtherBytes = PileFile::kMemoryBytes;

  /// `resources.memory` is for the records that wait. Its piles lie in `journal`, unless that is null.
  RecordSorter(Order order, const Resources& resources, Journal* journal);

  void add(const BamRecord& record);
  /// Puts all records so far in the journal's files, and its state in the journal.
  void checkpoint();
  /// The size of its piles.
  [[nodiscard]] uint64_t disk_bytes() const { return disk_bytes_; }
  /// Gives all records to `sink`. The merge takes the memory of the buffer, and `more_bytes`.
  void drain(uint64_t more_bytes, const Sink& sink, Observer& observer);

 private:
  /// A record's contig, position and strand, and in the lowest kArrivalBits a number that breaks ties.
  using Entry = __uint128_t;
  static constexpr unsigned kArrivalBits = 128 - 32 - kPositionBits - 1;

  [[nodiscard]] Entry entry_of(const BamRecordStart& start, uint64_t arrival) const;
  [[nodiscard]] static uint64_t arrival_of(Entry entry) {
    return static_cast<uint64_t>(entry) & low_bits(kArrivalBits);
  }
  void drain_buffer(const Sink& sink);
  void write_pile();
  void end_pile();
  void save_state();
  void reduce_piles(size_t most_piles, Observer& observer);
  void merge(std::span<const Extent> piles, const Sink& sink,
             const std::function<void(uint64_t)>& on_progress);

  const Order order_;
  Journal* const journal_;
  MemoryMap buffer_;  ///< Records from its start on, and an Entry for each from its end backward.
  uint64_t record_bytes_ = 0;
  size_t entries_ = 0;
  PileFile file_;
  std::vector<Extent> piles_;
  uint64_t disk_bytes_ = 0;
  uint64_t records_ = 0;
};

}  // namespace shrew
