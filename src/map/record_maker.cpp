#include "map/record_maker.hpp"

#include <fmt/format.h>
#include <htslib/sam.h>

#include <cmath>

#include "align/mismatches.hpp"
#include "sam/sam_header.hpp"

namespace shrew {

using Role = Placement::Role;

bool RecordMaker::make(std::span<const ReadRecord> inputs, ReadId first, const ReadSet& reads,
                       Results& results, Results::Block& block, const Sink& sink) {
  inputs_ = inputs;
  first_ = first;
  for (size_t mate = 0; mate < inputs.size(); ++mate) proven_[mate] = results.verdict(first + mate).proven;

  aligned_count_ = listed_bytes_ = 0;
  std::optional<Placement> placement;
  while ((placement = block.next(first, text_)) && placement->role != Role::kSecondary) {
    if (placement->role == Role::kAlternative) {
      align(*placement, reads, results, passing_);
      list_alternative(passing_, aligned_[aligned_count_ - 1]);
      continue;
    }
    if (aligned_count_ == aligned_.size()) aligned_.emplace_back();
    align(*placement, reads, results, aligned_[aligned_count_++]);
  }
  if (options_.filter && !is_settled()) return false;
  emit_first_records(sink);
  // There may be any number of these, so they are not held.
  for (; placement; placement = block.next(first, text_)) {
    align(*placement, reads, results, passing_);
    emit(passing_.mate, &passing_, sink);
  }
  return true;
}

/// The mapper has placed only what it has proven. Whether that is within the edit limit shows only now.
bool RecordMaker::is_settled() const {
  for (const Aligned& aligned : all_aligned()) {
    // A clipped end counts as the mismatches that would cost as much.
    uint32_t edits = aligned.differences.edits;
    for (const uint32_t element : aligned.alignment.cigar)
      if (op_of(element) == kSoftClipOp)
        edits +=
            1 + divide_up(options_.scoring.perfect(length_of(element)), options_.scoring.mismatch_loss());
    if (edits > edit_limit(options_, inputs_[aligned.mate].letters.size())) return false;
  }
  return aligned_count_ > 0;
}

void RecordMaker::align(const Placement& placement, const ReadSet& reads, const Results& results,
                        Aligned& into) {
  const Hit& hit = placement.hit;
  const int margin = results.margin_of(hit);
  reads.unpack(hit.read, hit.strand, read_);
  int mismatches = 0;
  if (options_.all)
    for_each_mismatch(read_.data(), &text_[margin], read_.size(), [&](uint32_t) { ++mismatches; });

  if (aln_tracer_) {
    aln_tracer_->trace(hit, inputs_[hit.read - first_], read_, text_, margin, into.alignment, into.aln);
  } else if (options_.all ? mismatches == -hit.score && text_[margin + read_.size() - 1] != kOutsideContig
                          : hit.band == 0) {
    into.alignment.set_ungapped(read_.size(), hit.begin, hit.end, margin);
  } else if (options_.all) {
    traceback_.align_end_to_end(read_, text_, margin, into.alignment);
  } else {
    traceback_.align(read_, text_, margin, options_.scoring, hit, into.alignment);
  }

  const TextSpan span = results.span_of(hit);
  into.placement = placement;
  into.alternatives.clear();
  into.mate = static_cast<int>(hit.read - first_);
  into.differences.find(into.alignment, read_, letters_of(into), hit.strand, text_, span, reference_,
                        options_.scoring);
  const int64_t text_begin = span.begin - static_cast<int64_t>(reference_.begin(hit.contig));
  into.begin = text_begin + into.alignment.text_begin;
  into.end = text_begin + into.alignment.text_end;
}

void RecordMaker::emit_first_records(const Sink& sink) {
  primaries_ = {};
  for (const Aligned& aligned : all_aligned())
    if (aligned.placement.role == Role::kPrimary) primaries_[aligned.mate] = &aligned;
  for (int mate = 0; mate < static_cast<int>(inputs_.size()); ++mate) {
    emit(mate, primaries_[mate], sink);
    for (const Aligned& aligned : all_aligned())
      if (aligned.mate == mate && aligned.placement.role == Role::kSupplementary) emit(mate, &aligned, sink);
  }
}

void RecordMaker::emit(int mate, const Aligned* own, const Sink& sink) {
  const ReadRecord& input = inputs_[mate];
  OutputRecord record;
  record.name = input.name;
  record.letters = input.letters;
  record.qualities = input.qualities;
  if (reference_.space() == Space::kColors) {  // The colours themselves are in the input's tags.
    record.letters = own != nullptr ? own->aln.letters : std::string_view();
    record.qualities = own != nullptr ? own->aln.qualities : std::string_view();
  }
  record.input_tags = input.tags;
  record.flag = input.failed_quality_checks ? BAM_FQCFAIL : 0;
  tags_.clear();

  if (own == nullptr) {
    record.flag |= BAM_FUNMAP;
  } else {
    describe_alignment(*own, record);
  }
  if (inputs_.size() == 2) describe_mate(mate, own, record);
  if (own != nullptr && aligned_count_ > 1 && own->placement.role != Role::kSecondary) {
    list_other_parts(*own);
    compare_with_alt(*own);
  }
  const ReportOptions& report = options_.report;
  if (own != nullptr && !own->alternatives.empty())
    tags_.add(report.list_scores ? "XB" : "XA", own->alternatives);
  if (report.comments != nullptr && record.contig >= 0)
    if (const std::string_view comment = report.comments->of(record.contig, reference_); !comment.empty())
      tags_.add("XR", comment);
  tags_.add("ZP", proven_[mate]);
  if (options_.filter) tags_.add("PG", "shrew");
  record.tags = tags_.bytes();
  sink(record);
}

void RecordMaker::describe_alignment(const Aligned& own, OutputRecord& record) {
  const Placement& placement = own.placement;
  const ReportOptions& report = options_.report;
  record.contig = static_cast<int32_t>(placement.hit.contig);
  record.position = own.begin;
  record.mapq = placement.mapq;
  record.cigar = own.alignment.cigar;
  if (own.reversed()) record.flag |= BAM_FREVERSE;
  if (placement.role != Role::kPrimary) {
    const bool secondary = placement.role == Role::kSecondary || report.supplementary_as_secondary;
    record.flag |= secondary ? BAM_FSECONDARY : BAM_FSUPPLEMENTARY;
    // A hit on an ALT contig keeps all its bases, since tools turn it into a primary.
    if (!report.soft_clip_supplementary && !reference_.is_alt(placement.hit.contig)) {
      cigar_ = own.alignment.cigar;
      for (uint32_t& element : cigar_)
        if (op_of(element) == kSoftClipOp) element = cigar_element(kHardClipOp, length_of(element));
      record.cigar = cigar_;
    }
  }
  const bool is_bare = placement.role == Role::kSecondary && !options_.all;
  if (is_bare) record.letters = record.qualities = {};
  tags_.add("NM", own.differences.edits);
  tags_.add("MD", own.differences.md);
  if (options_.aln) {
    const Aligned* const other = primaries_[1 - own.mate];
    return own.aln.add_tags(placement, inputs_.size() == 2, other != nullptr ? &other->placement : nullptr,
                            tags_);
  }
  tags_.add("AS", own.differences.score);
  if (!options_.all && !is_bare) tags_.add("XS", placement.next_best);
}

void RecordMaker::describe_mate(int mate, const Aligned* own, OutputRecord& record) {
  record.flag |= BAM_FPAIRED | (mate == 0 ? BAM_FREAD1 : BAM_FREAD2);
  const Aligned* const other = primaries_[1 - mate];
  // By SAM's convention, an unmapped read takes the place of its mate's primary record.
  if (const Aligned* const placed = other != nullptr ? other : primaries_[mate]) {
    record.mate_contig = static_cast<int32_t>(placed->placement.hit.contig);
    record.mate_position = placed->begin;
  }
  if (other == nullptr) {
    record.flag |= BAM_FMUNMAP;
    return;
  }
  if (other->reversed()) record.flag |= BAM_FMREVERSE;
  tag_text_.clear();
  append_cigar_text(other->alignment.cigar, tag_text_);
  tags_.add("MC", tag_text_);
  tags_.add("MQ", other->placement.mapq);
  if (own == nullptr) {
    record.contig = record.mate_contig;
    record.position = record.mate_position;
    return;
  }
  if (own->placement.proper) record.flag |= BAM_FPROPER_PAIR;
  // From 5' end to 5' end, as samtools fixmate has it. That is the fragment even where the reads dovetail.
  const auto five_prime = [](const Aligned& aligned) {
    return aligned.reversed() ? aligned.end : aligned.begin;
  };
  if (record.contig == record.mate_contig) record.template_length = five_prime(*other) - five_prime(*own);
}

void RecordMaker::list_other_parts(const Aligned& own) {
  tag_text_.clear();
  for (const Aligned& part : all_aligned()) {
    const std::string_view contig = reference_.name(part.placement.hit.contig);
    if (&part == &own || part.mate != own.mate || !fits_in_list(contig)) continue;
    fmt::format_to(std::back_inserter(tag_text_), "{},{},{},", contig, part.begin + 1,
                   part.reversed() ? '-' : '+');
    append_cigar_text(part.alignment.cigar, tag_text_);
    fmt::format_to(std::back_inserter(tag_text_), ",{},{};", part.placement.mapq, part.differences.edits);
  }
  if (!tag_text_.empty()) tags_.add("SA", tag_text_);
}

/// pa: the share that it has of the score of a better hit on an ALT contig.
void RecordMaker::compare_with_alt(const Aligned& own) {
  if (reference_.is_alt(own.placement.hit.contig)) return;
  for (const Aligned& other : all_aligned()) {
    if (other.mate != own.mate || !reference_.is_alt(other.placement.hit.contig) ||
        other.differences.score <= 0 ||
        !compete(own.placement.hit, other.placement.hit, inputs_[own.mate].letters.size()))
      continue;
    const double share = static_cast<double>(own.differences.score) / other.differences.score;
    return tags_.add_float("pa", static_cast<float>(std::round(1000 * share) / 1000));
  }
}

void RecordMaker::list_alternative(const Aligned& other, Aligned& part) {
  constexpr size_t kMostListedBytes = 128 * kKiB;  // For one read or pair, whatever -h allows.
  const std::string_view contig = reference_.name(other.placement.hit.contig);
  if (!fits_in_list(contig) || listed_bytes_ > kMostListedBytes) return;
  std::string& text = part.alternatives;
  const size_t before = text.size();
  fmt::format_to(std::back_inserter(text), "{},{}{},", contig, other.reversed() ? '-' : '+', other.begin + 1);
  append_cigar_text(other.alignment.cigar, text);
  fmt::format_to(std::back_inserter(text), ",{}", other.differences.edits);
  if (options_.report.list_scores)
    fmt::format_to(std::back_inserter(text), ",{},{}", other.differences.score, other.placement.mapq);
  text += ';';
  listed_bytes_ += text.size() - before;
}

}  // namespace shrew
