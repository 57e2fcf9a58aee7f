#pragma once

#include "records/results.hpp"
#include "records/tracer.hpp"

namespace shrew {

/// The part of a Tracer that is the same for all Results. A mode adds how it aligns, and its tags.
template <class Placement>
class ResultsTracer : public Tracer {
 public:
  /// `scoring` gives Differences::score.
  ResultsTracer(Results<Placement>& results, size_t block, const Scoring& scoring)
      : results_(results), block_(results, block), scoring_(scoring) {}

  [[nodiscard]] Verdict verdict(ReadId read) const final { return results_.verdict(read); }

  [[nodiscard]] std::optional<Role> next(ReadId first) final {
    placement_ = block_.next(first);
    return placement_ != nullptr ? std::optional(placement_->role) : std::nullopt;
  }

  void trace(ReadId first, std::span<const ReadRecord> inputs, Aligned& into) final {
    const Placement& placement = *placement_;
    const Reference& reference = results_.reference();
    const TextSpan span = results_.span_of(placement);
    reference.decode(span, block_.packed_text().data(), text_);
    results_.reads().unpack(placement.hit.read, placement.hit.strand, read_);
    into.role = placement.role;
    into.mate = static_cast<int>(placement.hit.read - first);
    into.contig = reference.in_genome(placement.hit.contig);
    into.strand = placement.hit.strand;
    into.mapq = placement.mapq;
    into.proper = placement.proper;

    const ReadRecord& input = inputs[into.mate];
    align(placement, {input, read_, text_, results_.margin_of(placement)}, into);
    into.differences.find(into.alignment, read_,
                          reference.space() == Space::kColors ? into.letters : input.letters, into.strand,
                          text_, span, reference, scoring_);
    const int64_t text_begin = span.begin - static_cast<int64_t>(reference.begin(placement.hit.contig));
    into.begin = text_begin + into.alignment.text_begin;
    into.end = text_begin + into.alignment.text_end;
    if (into.role == Role::kAlternative) return;
    into.tags.clear();
    into.tags.add("NM", into.differences.edits);
    into.tags.add("MD", into.differences.md);
    add_tags(placement, into);
  }

 protected:
  /// A read and the reference that it faces.
  struct Facing {
    const ReadRecord& input;
    /// Along the hit's strand. Colours and converted bases must be replaced by the bases themselves.
    std::vector<Base>& read;
    Bases text;
    int margin;  ///< How far `text` reaches beyond `read` at both ends.
  };

  [[nodiscard]] const Scoring& scoring() const { return scoring_; }
  /// Sets the alignment of `into`, and with colours its letters and qualities.
  virtual void align(const Placement& placement, const Facing& facing, Aligned& into) = 0;
  /// Is called straight after align(), once the differences are known.
  virtual void add_tags(const Placement& placement, Aligned& to) = 0;

 private:
  Results<Placement>& results_;
  typename Results<Placement>::Block block_;
  const Scoring scoring_;
  const Placement* placement_ = nullptr;
  std::vector<Base> read_;
  std::vector<Base> text_;
};

}  // namespace shrew
