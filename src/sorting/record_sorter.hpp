// An external merge sort of keyed records. Each bufferful is sorted and written to scratch as a pile, and the
// piles are merged. Invariant: it is stable, since a pile is sorted with the order of arrival as its last
// key, only neighbouring piles are merged, and the earlier pile wins a tie. So the result does not depend on
// where the piles were cut.

#pragma once

#include "core/observer.hpp"
#include "core/resources.hpp"
#include "sorting/pile_file.hpp"
#include "stream/journal.hpp"

namespace shrew {

class RecordSorter {
 public:
  using Key = __uint128_t;
  static constexpr unsigned kKeyBits = 96;
  /// It may change the record.
  using Sink = std::function<void(Key, std::span<char>)>;

  /// The least for the records that wait, and later for the merge.
  static constexpr uint64_t kLeastBufferBytes = 2 * kMiB;
  /// What it holds besides those and BgzfWriter::kBytesPerThread.
  static constexpr uint64_t kOtherBytes = PileFile::kMemoryBytes;

  /// `resources.memory` is for the records that wait. Its piles lie in `journal` under `name`, unless that is
  /// null.
  RecordSorter(std::string name, const Resources& resources, Journal* journal);

  /// The record is `bytes` and then `more`.
  void add(Key key, std::string_view bytes, std::string_view more = {});
  /// Puts all records so far in the journal's files, and its state in the journal.
  void checkpoint();
  /// The size of its piles.
  [[nodiscard]] uint64_t disk_bytes() const { return disk_bytes_; }
  /// Gives all records to `sink`. The merge takes the memory of the buffer, and `more_bytes`. Its progress is
  /// shown as that of `stage`.
  void drain(uint64_t more_bytes, std::string_view stage, const Sink& sink, Observer& observer);

 private:
  /// A key, and a number below it. In front of a record that is its size, and in a list it breaks ties.
  using Entry = __uint128_t;
  static constexpr unsigned kNumberBits = 128 - kKeyBits;

  [[nodiscard]] static Entry entry_of(Key key, uint64_t number) { return key << kNumberBits | number; }
  [[nodiscard]] static uint64_t number_of(Entry entry) {
    return static_cast<uint64_t>(entry) & low_bits(kNumberBits);
  }
  void drain_buffer(const Sink& sink);
  void write(Key key, std::span<const char> bytes, std::string_view more = {});
  void write_pile();
  void end_pile();
  void save_state();
  void reduce_piles(size_t most_piles, Observer& observer);
  void merge(std::span<const Extent> piles, const Sink& sink,
             const std::function<void(uint64_t)>& on_progress);

  const std::string name_;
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
