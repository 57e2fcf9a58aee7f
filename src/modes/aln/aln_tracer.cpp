#include "modes/aln/aln_tracer.hpp"

#include <stdexcept>

namespace shrew {

void AlnTracer::align(const AlnPlacement& placement, const Facing& facing, Aligned& into) {
  const AlnHit& hit = placement.hit;
  if (space_ == Space::kColors) colors_of(facing.text, colors_);
  const int start = facing.margin - hit.drift;
  LimitedAligner& aligner = hit.rescued ? rescued_ : searched_;
  const std::optional<LimitedAligner::Result> result = aligner.align(
      facing.read, hit.strand, (space_ == Space::kColors ? Bases(colors_) : facing.text).subspan(start),
      {hit.penalty, hit.differences}, hit.gap_bases > 0 ? 0 : LimitedAligner::kNoGaps);
  if (!result) throw std::logic_error("a hit cannot be aligned again");
  result_ = *result;
  aligner.write_cigar(facing.read.size(), into.alignment.cigar);
  into.alignment.text_begin = start;
  into.alignment.text_end = start + facing.read.size() + result->drift;
  space_ == Space::kColors ? decode_colors(facing, into) : clip_trimmed_tail(facing, into);
}

void AlnTracer::clip_trimmed_tail(const Facing& facing, Aligned& into) {
  const size_t trimmed = facing.input.letters.size() - facing.read.size();
  if (trimmed == 0) return;
  facing.read.insert(into.reversed() ? facing.read.begin() : facing.read.end(), trimmed, kAmbiguous);
  std::vector<uint32_t>& cigar = into.alignment.cigar;
  if (op_of(into.reversed() ? cigar.front() : cigar.back()) != kSoftClipOp)
    cigar.insert(into.reversed() ? cigar.begin() : cigar.end(), cigar_element(kSoftClipOp, 0));
  uint32_t& clip = into.reversed() ? cigar.front() : cigar.back();
  clip = cigar_element(kSoftClipOp, length_of(clip) + trimmed);
}

void AlnTracer::decode_colors(const Facing& facing, Aligned& into) {
  into.qualities = facing.input.qualities.substr(0, facing.read.size());
  if (into.reversed()) std::ranges::reverse(into.qualities);
  decoder_.decode(facing.read, into.qualities, facing.text, into.alignment);
  facing.read.assign(decoder_.bases().begin(), decoder_.bases().end());
  into.qualities = decoder_.qualities();
  into.letters.clear();
  for (const Base base : facing.read) into.letters += letter_of(into.reversed() ? complement(base) : base);
  if (!into.reversed()) return;
  std::ranges::reverse(into.letters);
  std::ranges::reverse(into.qualities);
}

void AlnTracer::add_tags(const AlnPlacement& placement, Aligned& to) {
  TagBuffer& tags = to.tags;
  // A read in a repeat may be found beside its mate at one of the places that it has anyway.
  const bool needed_rescue = placement.hit.rescued && placement.counts.best <= 1;
  tags.add_character("XT", needed_rescue ? 'M' : placement.counts.best > 1 ? 'R' : 'U');
  if (space_ == Space::kColors) tags.add("CM", result_.mismatches + result_.gap_bases);
  if (placement.paired) {
    tags.add("SM", placement.mapq_alone);
    tags.add("AM", placement.least_mapq_alone);
  }
  if (!needed_rescue) {
    tags.add("X0", placement.counts.best);
    tags.add("X1", placement.counts.next);
  }
  tags.add("XM", result_.mismatches);
  tags.add("XO", result_.gaps);
  tags.add("XG", result_.gap_bases);
}

}  // namespace shrew
