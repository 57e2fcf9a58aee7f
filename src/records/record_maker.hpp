#pragma once

#include <functional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "genome/contig_comments.hpp"
#include "records/tracer.hpp"

namespace shrew {

/// How placements are spelled as records.
struct RecordStyle {
  bool soft_clip_supplementary = false;
  bool supplementary_as_secondary = false;
  bool bare_secondaries = false;  ///< They have no SEQ or QUAL.
  bool list_scores = false;       ///< XB in place of XA.
  bool names_program = false;     ///< With PG, for records that will stand among another program's.
};

/// Turns the placements of a read or a pair into SAM records. One for each thread.
class RecordMaker {
 public:
  using Sink = std::function<void(const OutputRecord&)>;

  /// `comments` are for XR, and may be null.
  RecordMaker(const Reference& reference, const RecordStyle& style, const ContigComments* comments)
      : reference_(reference), style_(style), comments_(comments) {}

  /// Gives `sink` the records of `inputs`, whose first read is `first`: at least one for each read.
  /// Returns false, with none given, if `tracer` does not accept them.
  bool make(std::span<const ReadRecord> inputs, ReadId first, Tracer& tracer, const Sink& sink);
  /// Frees the buffers that a long read has made grow.
  void release_buffers() {
    std::vector<Aligned>().swap(parts_);
    std::vector<uint32_t>().swap(cigar_);
    std::string().swap(tag_text_);
    (void)std::exchange(passing_, {});
  }

 private:
  void list_alternative(const Aligned& other, Aligned& part);
  void emit_first_records(const Sink& sink);
  void emit(int mate, Aligned* own, const Sink& sink);
  void describe_alignment(const Aligned& own, OutputRecord& record);
  void describe_mate(int mate, const Aligned* own, OutputRecord& record, TagBuffer& tags);
  void list_other_parts(Aligned& own);
  void compare_with_alt(Aligned& own);
  [[nodiscard]] std::span<Aligned> parts() { return std::span(parts_).first(part_count_); }

  const Reference& reference_;
  const RecordStyle style_;
  const ContigComments* comments_;

  // The read or pair at hand.
  std::span<const ReadRecord> inputs_;
  std::array<int8_t, 2> proven_{};
  /// The primaries and supplementaries.
  std::vector<Aligned> parts_;  ///< Longer than part_count_, so that its buffers are used again.
  size_t part_count_ = 0;
  std::array<Aligned*, 2> primaries_{};

  Aligned passing_{};  ///< An alternative or a secondary.
  size_t listed_bytes_ = 0;
  std::vector<uint32_t> cigar_;
  TagBuffer unmapped_tags_;
  std::string tag_text_;
};

}  // namespace shrew
