#include "modes/aln/aln_tracer.hpp"

#include <stdexcept>

namespace shrew {

void AlnTracer::align(const AlnPlacement& placement, const Facing& facing, Aligned& into) {
  const AlnHit& hit = placement.hit;
  hit.is_local() ? align_part(hit, facing, into.alignment) : align_whole(hit, facing, into.alignment);
  space_ == Space::kColors ? decode_colors(facing, into) : clip_trimmed_tail(facing, into);
}

void AlnTracer::align_whole(const AlnHit& hit, const Facing& facing, Alignment& into) {
  if (space_ == Space::kColors) colors_of(facing.text, colors_);
  const int start = facing.margin - hit.drift;
  const Bases text = (space_ == Space::kColors ? Bases(colors_) : facing.text).subspan(start);
  LimitedAligner& aligner = hit.rescued ? rescued_ : searched_;
  const std::optional<LimitedAligner::Result> result =
      aligner.align(facing.read, hit.strand, text, {hit.penalty, hit.differences},
                    hit.gap_bases > 0 ? 0 : LimitedAligner::kNoGaps);
  if (!result) throw std::logic_error("a hit cannot be aligned again");
  mismatches_ = result->mismatches;
  aligner.settle_gaps(facing.read, text);
  aligner.write_cigar(facing.read.size(), into.cigar);
  into.text_begin = start;
  into.text_end = start + facing.read.size() + result->drift;
}

void AlnTracer::align_part(const AlnHit& hit, const Facing& facing, Alignment& into) {
  Hit part{};
  part.begin = hit.part_begin;
  part.end = hit.part_end;
  part.drift = hit.drift;                        // NOLINT(bugprone-signed-char-misuse): it is a number.
  part.score = scoring().perfect(part.bases());  // Its score is not kept, so the band grows as far as it can.
  traceback_.align(facing.read, facing.text, facing.margin, scoring(), part, into);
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
  uint32_t gaps = 0;
  uint32_t gap_bases = 0;
  for (const uint32_t element : to.alignment.cigar) {
    if (op_of(element) != kInsertionOp && op_of(element) != kDeletionOp) continue;
    ++gaps;
    gap_bases += length_of(element);
  }
  const uint32_t mismatches = placement.hit.is_local() ? to.differences.edits - gap_bases : mismatches_;
  const bool needed_rescue = placement.counts.owes_to_rescue(placement.hit);
  tags.add_character("XT", needed_rescue ? 'M' : placement.counts.best > 1 ? 'R' : 'U');
  if (space_ == Space::kColors) tags.add("CM", mismatches + gap_bases);
  if (placement.paired) {
    tags.add("SM", placement.mapq_alone);
    tags.add("AM", placement.least_mapq_alone);
  }
  if (!needed_rescue) {
    tags.add("X0", placement.counts.best);
    tags.add("X1", placement.counts.next);
  }
  tags.add("XM", mismatches);
  tags.add("XO", gaps);
  tags.add("XG", gap_bases);
}

}  // namespace shrew
