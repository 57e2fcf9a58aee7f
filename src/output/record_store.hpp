#pragma once

#include "sorting/duplicate_finder.hpp"
#include "sorting/mate_tagger.hpp"

namespace shrew {

/// The records of one or more outputs, which wait in scratch until all have come. They come out output by
/// output: sorted, and with their duplicates marked, if the header says so.
class RecordStore {
 public:
  static constexpr uint32_t kMostOutputs = 1 << 20;
  using Sink = std::function<void(uint32_t output, const BamRecord&)>;

  /// `read_groups` has the @RG lines of each output. `resources.memory` is what it may take beyond
  /// least_bytes(). The records are kept in `journal`, unless that is null.
  RecordStore(const HeaderOptions& header, std::span<const std::string> read_groups,
              const Resources& resources, Journal* journal);

  /// With one thread.
  [[nodiscard]] static uint64_t least_bytes(const HeaderOptions& header);

  /// Takes whole records in BAM's layout, in the order of the input.
  void add(uint32_t output, std::string_view encoded);
  /// Between pairs: hands all records so far to the journal.
  void checkpoint();
  [[nodiscard]] uint64_t disk_bytes() const { return sorter_.disk_bytes(); }

  /// `more_bytes` are on top of what it has.
  void drain(uint64_t more_bytes, const Sink& sink, Observer& observer);
  /// Adds what it knows, from the first call of the sink on.
  void describe(uint32_t output, OutputStats& stats) const;

 private:
  void keep(const BamRecord& record);

  const bool sorts_;
  RecordSorter sorter_;
  MateTagger tagger_;
  std::optional<DuplicateFinder> duplicates_;
  uint32_t output_ = 0;  ///< These two are of the record at hand.
  uint64_t template_ = 0;
};

}  // namespace shrew
