#include "map/aln_records.hpp"

#include <stdexcept>

#include "map/strata.hpp"

namespace shrew {

void AlnDetails::add_tags(const Placement& placement, bool paired, const Placement* mate,
                          TagBuffer& tags) const {
  // A read in a repeat may be found beside its mate at one of the places that it has anyway.
  const bool needed_rescue = placement.hit.rescue_tried && placement.counts.best <= 1;
  tags.add_character("XT", needed_rescue ? 'M' : placement.counts.best > 1 ? 'R' : 'U');
  if (!letters.empty()) tags.add("CM", result.mismatches + result.gap_bases);
  if (paired) {
    tags.add("SM", placement.mapq_alone);
    tags.add("AM", mate != nullptr ? std::min(placement.mapq_alone, mate->mapq_alone) : 0);
  }
  if (!needed_rescue) {
    tags.add("X0", placement.counts.best);
    tags.add("X1", placement.counts.next);
  }
  tags.add("XM", result.mismatches);
  tags.add("XO", result.gaps);
  tags.add("XG", result.gap_bases);
}

void AlnTracer::trace(const Hit& hit, const ReadRecord& input, std::vector<Base>& read, Bases text,
                      int margin, Alignment& alignment, AlnDetails& details) {
  if (space_ == Space::kColors) colors_of(text, colors_);
  const int start = margin - hit.drift;
  LimitedAligner& aligner = hit.rescue_tried ? rescued_ : searched_;
  const std::optional<LimitedAligner::Result> result =
      aligner.align(read, hit.strand, (space_ == Space::kColors ? Bases(colors_) : text).subspan(start),
                    {static_cast<uint16_t>(penalty_of(hit)), static_cast<uint8_t>(differences_of(hit))},
                    hit.band > 0 ? 0 : LimitedAligner::kNoGaps);
  if (!result) throw std::logic_error("a hit cannot be aligned again");
  details.result = *result;
  aligner.write_cigar(read.size(), alignment.cigar);
  alignment.text_begin = start;
  alignment.text_end = start + read.size() + result->drift;
  if (space_ == Space::kColors) decode(hit.strand, input, read, text, alignment, details);
}

void AlnTracer::decode(Strand strand, const ReadRecord& input, std::vector<Base>& read, Bases text,
                       Alignment& alignment, AlnDetails& details) {
  const bool reversed = strand == kReverseStrand;
  details.qualities = input.qualities;
  if (reversed) std::ranges::reverse(details.qualities);
  decoder_.decode(read, details.qualities, text, alignment);
  read.assign(decoder_.bases().begin(), decoder_.bases().end());
  details.qualities = decoder_.qualities();
  details.letters.clear();
  for (const Base base : read) details.letters += letter_of(reversed ? complement(base) : base);
  if (!reversed) return;
  std::ranges::reverse(details.letters);
  std::ranges::reverse(details.qualities);
}

}  // namespace shrew
