#include "modes/meth/meth_tracer.hpp"

namespace shrew {
namespace {

std::string_view name_of(Conversion conversion) { return conversion == Conversion::kCToT ? "CT" : "GA"; }

/// Bismark's letter for an unmethylated C, from the two bases that follow it on its strand.
char context_letter(Base next, Base after_next, Base guanine) {
  if (next == guanine) return 'z';
  if (next >= kBaseCount || after_next >= kBaseCount) return 'u';
  return after_next == guanine ? 'x' : 'h';
}

}  // namespace

void MethTracer::align(const Placement& placement, const Facing& facing, Aligned& into) {
  const Hit& hit = placement.hit;
  const Conversion conversion = reference_.conversion(hit.contig);
  const int context = reference_.context();
  converted_text_.assign(facing.text.begin() + context, facing.text.end() - context);
  convert(converted_text_, conversion);
  // The traceback settles for any alignment with the hit's score, so it gets back all that ConversionCheck
  // can have taken off.
  Placement unchecked = placement;
  for (const uint64_t kept : reads_.kept_bits(hit.read))
    unchecked.hit.score += std::popcount(kept) * scoring().mismatch_loss();
  BestTracer::align(unchecked, {facing.input, facing.read, converted_text_, facing.margin - context}, into);
  into.alignment.text_begin += context;
  into.alignment.text_end += context;
  reads_.unconvert(hit.read, hit.strand, facing.read);
  call_methylation(facing, into.alignment, conversion);
}

void MethTracer::call_methylation(const Facing& facing, const Alignment& alignment, Conversion conversion) {
  // The bottom strand's Cs are the reference's Gs, and run the other way.
  const Base cytosine = base_before(conversion);
  const Base guanine = complement(cytosine);
  const ptrdiff_t step = conversion == Conversion::kCToT ? 1 : -1;
  calls_.assign(facing.read.size(), '.');
  converted_bases_ = 0;
  alignment.for_each_stretch([&](uint32_t in_read, uint32_t in_text, uint32_t length) {
    const Base* const faced = &facing.text[in_text];
    for (const Base* site = faced; (site = std::find(site, faced + length, cytosine)) != faced + length;
         ++site) {
      const size_t at = in_read + (site - faced);
      const char letter = context_letter(site[step], site[2 * step], guanine);
      if (facing.read[at] == cytosine) calls_[at] = static_cast<char>(letter - 'a' + 'A');
      if (facing.read[at] != base_after(conversion)) continue;
      calls_[at] = letter;
      ++converted_bases_;
    }
  });
}

void MethTracer::add_tags(const Placement& placement, Aligned& to) {
  to.differences.score += converted_bases_ * scoring().mismatch_loss();
  BestTracer::add_tags(placement, to);
  const Conversion of_genome = reference_.conversion(placement.hit.contig);
  if (placement.role != Role::kSecondary) to.tags.add("XM", calls_);  // Those have no SEQ.
  to.tags.add("XR", name_of(reads_.conversion(placement.hit.read, kForwardStrand)));
  to.tags.add("XG", name_of(of_genome));
  to.tags.add("YD", of_genome == Conversion::kCToT ? "f" : "r");
}

}  // namespace shrew
