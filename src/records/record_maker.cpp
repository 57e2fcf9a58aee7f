#include "records/record_maker.hpp"

#include <fmt/format.h>
#include <htslib/sam.h>

#include <cmath>

#include "align/hit.hpp"
#include "sam/sam_header.hpp"

namespace shrew {
namespace {

/// The CIGAR of a part, for another part's SA. That of a long read is cut down to its clips and the spans
/// that it covers, as in minimap2, or a read's tags would grow with the square of its parts.
void append_outline(const Aligned& part, std::string& text) {
  constexpr size_t kMostElements = 32;
  const std::vector<uint32_t>& cigar = part.alignment.cigar;
  if (cigar.size() <= kMostElements) return append_cigar_text(cigar, text);
  uint32_t in_read = 0;
  for (const uint32_t element : cigar)
    in_read += op_of(element) == kMatchOp || op_of(element) == kInsertionOp ? length_of(element) : 0;
  const auto [matched, longer] = std::minmax({in_read, static_cast<uint32_t>(part.end - part.begin)});
  std::vector<uint32_t> outline;
  if (op_of(cigar.front()) == kSoftClipOp) outline.push_back(cigar.front());
  outline.push_back(cigar_element(kMatchOp, matched));
  if (longer > matched)
    outline.push_back(cigar_element(in_read > matched ? kInsertionOp : kDeletionOp, longer - matched));
  if (op_of(cigar.back()) == kSoftClipOp) outline.push_back(cigar.back());
  append_cigar_text(outline, text);
}

}  // namespace

bool RecordMaker::make(std::span<const ReadRecord> inputs, ReadId first, Tracer& tracer, const Sink& sink) {
  inputs_ = inputs;
  tracer.start(first, inputs);
  for (size_t mate = 0; mate < inputs.size(); ++mate) proven_[mate] = tracer.verdict(first + mate).proven;

  part_count_ = listed_bytes_ = 0;
  std::optional<Role> role;
  while ((role = tracer.next(first)) && role != Role::kSecondary) {
    if (role == Role::kAlternative) {
      tracer.trace(first, inputs, passing_);
      list_alternative(passing_, parts().back());
      continue;
    }
    if (part_count_++ == parts_.size()) parts_.emplace_back();
    parts().back().alternatives.clear();
    tracer.trace(first, inputs, parts().back());
  }
  if (!tracer.accepts(inputs, parts())) return false;
  emit_first_records(sink);
  // There may be any number of these, so they are not held.
  for (; role; role = tracer.next(first)) {
    tracer.trace(first, inputs, passing_);
    emit(passing_.mate, &passing_, sink);
  }
  return true;
}

void RecordMaker::emit_first_records(const Sink& sink) {
  primaries_ = {};
  for (Aligned& aligned : parts())
    if (aligned.role == Role::kPrimary) primaries_[aligned.mate] = &aligned;
  for (int mate = 0; mate < static_cast<int>(inputs_.size()); ++mate) {
    emit(mate, primaries_[mate], sink);
    for (Aligned& aligned : parts())
      if (aligned.mate == mate && aligned.role == Role::kSupplementary) emit(mate, &aligned, sink);
  }
}

void RecordMaker::emit(int mate, Aligned* own, const Sink& sink) {
  const ReadRecord& input = inputs_[mate];
  OutputRecord record;
  record.name = input.name;
  record.letters = input.letters;
  record.qualities = input.qualities;
  if (reference_.space() == Space::kColors) {  // The colours themselves are in the input's tags.
    record.letters = own != nullptr ? own->letters : std::string_view();
    record.qualities = own != nullptr ? own->qualities : std::string_view();
  }
  record.input_tags = input.tags;
  record.flag = input.failed_quality_checks ? BAM_FQCFAIL : 0;
  unmapped_tags_.clear();
  TagBuffer& tags = own != nullptr ? own->tags : unmapped_tags_;

  if (own == nullptr) {
    record.flag |= BAM_FUNMAP;
  } else {
    describe_alignment(*own, record);
  }
  if (inputs_.size() == 2) describe_mate(mate, own, record, tags);
  if (own != nullptr && part_count_ > 1 && own->role != Role::kSecondary) {
    list_other_parts(*own);
    compare_with_alt(*own);
  }
  if (own != nullptr && !own->alternatives.empty())
    tags.add(style_.list_scores ? "XB" : "XA", own->alternatives);
  if (comments_ != nullptr && record.contig >= 0)
    if (const std::string_view comment = comments_->of(record.contig, reference_); !comment.empty())
      tags.add("XR", comment);
  tags.add("ZP", proven_[mate]);
  if (style_.names_program) tags.add("PG", "shrew");
  record.tags = tags.bytes();
  sink(record);
}

void RecordMaker::describe_alignment(const Aligned& own, OutputRecord& record) {
  record.contig = static_cast<int32_t>(own.contig);
  record.position = own.begin;
  record.mapq = own.mapq;
  record.cigar = own.alignment.cigar;
  if (own.reversed()) record.flag |= BAM_FREVERSE;
  if (own.role != Role::kPrimary) {
    const bool secondary = own.role == Role::kSecondary || style_.supplementary_as_secondary;
    record.flag |= secondary ? BAM_FSECONDARY : BAM_FSUPPLEMENTARY;
    // A hit on an ALT contig keeps all its bases, since tools turn it into a primary.
    if (!style_.soft_clip_supplementary && !reference_.is_alt(own.contig)) {
      cigar_ = own.alignment.cigar;
      for (uint32_t& element : cigar_)
        if (op_of(element) == kSoftClipOp) element = cigar_element(kHardClipOp, length_of(element));
      record.cigar = cigar_;
    }
  }
  if (own.role == Role::kSecondary && style_.bare_secondaries) record.letters = record.qualities = {};
}

void RecordMaker::describe_mate(int mate, const Aligned* own, OutputRecord& record, TagBuffer& tags) {
  record.flag |= BAM_FPAIRED | (mate == 0 ? BAM_FREAD1 : BAM_FREAD2);
  const Aligned* const other = primaries_[1 - mate];
  // By SAM's convention, an unmapped read takes the place of its mate's primary record.
  if (const Aligned* const placed = other != nullptr ? other : primaries_[mate]) {
    record.mate_contig = static_cast<int32_t>(placed->contig);
    record.mate_position = placed->begin;
  }
  if (other == nullptr) {
    record.flag |= BAM_FMUNMAP;
    return;
  }
  if (other->reversed()) record.flag |= BAM_FMREVERSE;
  tag_text_.clear();
  append_cigar_text(other->alignment.cigar, tag_text_);
  tags.add("MC", tag_text_);
  tags.add("MQ", other->mapq);
  if (own == nullptr) {
    record.contig = record.mate_contig;
    record.position = record.mate_position;
    return;
  }
  if (own->proper) record.flag |= BAM_FPROPER_PAIR;
  // From 5' end to 5' end, as samtools fixmate has it. That is the fragment even where the reads dovetail.
  const auto five_prime = [](const Aligned& aligned) {
    return aligned.reversed() ? aligned.end : aligned.begin;
  };
  if (record.contig == record.mate_contig) record.template_length = five_prime(*other) - five_prime(*own);
}

void RecordMaker::list_other_parts(Aligned& own) {
  tag_text_.clear();
  for (const Aligned& part : parts()) {
    const std::string_view contig = reference_.name(part.contig);
    if (&part == &own || part.mate != own.mate || !fits_in_list(contig)) continue;
    fmt::format_to(std::back_inserter(tag_text_), "{},{},{},", contig, part.begin + 1,
                   part.reversed() ? '-' : '+');
    append_outline(part, tag_text_);
    fmt::format_to(std::back_inserter(tag_text_), ",{},{};", part.mapq, part.differences.edits);
  }
  if (!tag_text_.empty()) own.tags.add("SA", tag_text_);
}

/// pa: the share that it has of the score of a better hit on an ALT contig.
void RecordMaker::compare_with_alt(Aligned& own) {
  const size_t length = inputs_[own.mate].letters.size();
  if (reference_.is_alt(own.contig)) return;
  for (const Aligned& other : parts()) {
    if (other.mate != own.mate || !reference_.is_alt(other.contig) || other.differences.score <= 0 ||
        !mostly_overlap(own.bases_as_sequenced(length), other.bases_as_sequenced(length)))
      continue;
    const double share = static_cast<double>(own.differences.score) / other.differences.score;
    return own.tags.add_float("pa", static_cast<float>(std::round(1000 * share) / 1000));
  }
}

void RecordMaker::list_alternative(const Aligned& other, Aligned& part) {
  constexpr size_t kMostListedBytes = 128 * kKiB;  // For one read or pair, whatever -h allows.
  const std::string_view contig = reference_.name(other.contig);
  if (!fits_in_list(contig) || listed_bytes_ > kMostListedBytes) return;
  std::string& text = part.alternatives;
  const size_t before = text.size();
  fmt::format_to(std::back_inserter(text), "{},{}{},", contig, other.reversed() ? '-' : '+', other.begin + 1);
  append_cigar_text(other.alignment.cigar, text);
  fmt::format_to(std::back_inserter(text), ",{}", other.differences.edits);
  if (style_.list_scores)
    fmt::format_to(std::back_inserter(text), ",{},{}", other.differences.score, other.mapq);
  text += ';';
  listed_bytes_ += text.size() - before;
}

}  // namespace shrew
