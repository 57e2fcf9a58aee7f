#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "align/traceback.hpp"
#include "map/aln_records.hpp"
#include "map/map_options.hpp"
#include "map/results.hpp"
#include "sam/records.hpp"
#include "sam/tags.hpp"

namespace shrew {

/// Turns the placements of a read or a pair into SAM records. One for each thread.
class RecordMaker {
 public:
  using Sink = std::function<void(const OutputRecord&)>;

  RecordMaker(const Reference& reference, const MapOptions& options)
      : reference_(reference), options_(options) {
    if (options.aln) aln_tracer_.emplace(*options.aln, reference.space());
  }

  /// Gives `sink` the records of `inputs`, whose first read is `first`: at least one for each read.
  /// Returns false, with none given, if the filter has not settled them.
  bool make(std::span<const ReadRecord> inputs, ReadId first, const ReadSet& reads, Results& results,
            Results::Block& block, const Sink& sink);

 private:
  /// A placement, worked out base by base.
  struct Aligned {
    Placement placement;
    int mate;
    Alignment alignment;
    Differences differences;
    int64_t begin;  ///< In its contig.
    int64_t end;
    std::string alternatives;  ///< XA.
    AlnDetails aln;

    [[nodiscard]] bool reversed() const { return placement.hit.strand == kReverseStrand; }
  };

  void align(const Placement& placement, const ReadSet& reads, const Results& results, Aligned& into);
  [[nodiscard]] std::string_view letters_of(const Aligned& aligned) const {
    return reference_.space() == Space::kColors ? aligned.aln.letters : inputs_[aligned.mate].letters;
  }
  [[nodiscard]] bool is_settled() const;
  void list_alternative(const Aligned& other, Aligned& part);
  void emit_first_records(const Sink& sink);
  void emit(int mate, const Aligned* own, const Sink& sink);
  void describe_alignment(const Aligned& own, OutputRecord& record);
  void describe_mate(int mate, const Aligned* own, OutputRecord& record);
  void list_other_parts(const Aligned& own);
  void compare_with_alt(const Aligned& own);
  [[nodiscard]] std::span<const Aligned> all_aligned() const {
    return std::span(aligned_).first(aligned_count_);
  }

  const Reference& reference_;
  const MapOptions& options_;

  // The read or pair at hand.
  std::span<const ReadRecord> inputs_;
  ReadId first_ = 0;
  std::array<int8_t, 2> proven_{};
  /// The primaries and supplementaries.
  std::vector<Aligned> aligned_;  ///< Longer than aligned_count_, so that its buffers are used again.
  size_t aligned_count_ = 0;
  std::array<const Aligned*, 2> primaries_{};

  Aligned passing_;  ///< An alternative or a secondary.
  size_t listed_bytes_ = 0;
  Traceback traceback_;
  std::optional<AlnTracer> aln_tracer_;
  std::vector<Base> read_;
  std::vector<Base> text_;
  std::vector<uint32_t> cigar_;
  TagBuffer tags_;
  std::string tag_text_;
};

}  // namespace shrew
