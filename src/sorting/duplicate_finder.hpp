// Finds duplicates by the rules of Picard's MarkDuplicates. Each read or pair gets a number as it arrives,
// and leaves a note under a hash of its library, its barcode and its unclipped 5' ends. Sorting the notes
// brings the copies of a fragment together, so a million reads at one position cost no more than any others.
// Invariant: the sort is stable, so of equal scores the earliest in the input is kept.

#pragma once

#include <map>

#include "sam/sam_header.hpp"
#include "sam/template_counter.hpp"
#include "sorting/output_stats.hpp"
#include "sorting/paged_bits.hpp"
#include "sorting/record_sorter.hpp"

namespace shrew {

class DuplicateFinder {
 public:
  /// `read_groups` has the @RG lines of each output. `resources.memory` is for the notes that wait.
  DuplicateFinder(DuplicateRules rules, std::span<const std::string> read_groups, const Resources& resources,
                  Journal* journal);

  /// Takes the records in the order of the input. Returns the number of the record's read or pair.
  [[nodiscard]] uint64_t add(uint32_t output, const BamRecord& record);
  /// Between pairs. See RecordSorter::checkpoint.
  void checkpoint();
  /// Once all records are in: a bit for each number, which is set for a duplicate. It takes up to half of
  /// `more_bytes`.
  [[nodiscard]] PagedBits find(uint64_t more_bytes, Observer& observer);
  /// After that.
  void describe(uint32_t output, OutputStats& stats) const;

 private:
  struct Library {
    uint32_t output;
    std::string name;
    DuplicateCounts counts{};
  };
  /// A mapped primary record.
  struct End {
    uint64_t place;  ///< Its unclipped 5' position and its strands.
    int32_t contig;
    int32_t score;
  };
  struct Note {
    uint64_t number;
    int32_t score;
    uint32_t library;
  };
  class Judge;

  void start_template(uint32_t output, const BamRecord& record);
  void leave_notes();
  [[nodiscard]] uint64_t hash_of(End end) const;

  const DuplicateRules rules_;
  const Resources resources_;
  Journal* const journal_;
  std::vector<Library> libraries_;
  /// For each output, by the ID of a read group. The empty ID stands for any other.
  std::vector<std::map<std::string, uint32_t, std::less<>>> library_numbers_;
  RecordSorter notes_;
  uint64_t templates_ = 0;
  bool has_barcodes_ = false;

  // The read or pair at hand.
  TemplateCounter counter_;
  uint32_t library_ = 0;
  uint64_t barcode_ = 0;
  std::vector<End> ends_;
};

}  // namespace shrew
