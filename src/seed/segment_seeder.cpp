// Invariant: a read's Proof counts only on segments whose occurrences were all located. See place/proof.hpp.

#include "seed/segment_seeder.hpp"

#include "search/alt_copies.hpp"
#include "search/fair_draw.hpp"

namespace shrew {
namespace {

/// A segment's bases in the read as sequenced.
std::pair<uint32_t, uint32_t> bases_of_segment(const SeedLayout& layout, Strand strand, uint32_t segment) {
  const uint32_t length = layout.read_length;
  const uint32_t begin = segment_begin(length, layout.count, segment);
  const uint32_t end = segment_begin(length, layout.count, segment + 1);
  return strand == kForwardStrand ? std::pair(begin, end) : std::pair(length - end, length - begin);
}

Proof proof_of(const ReadSet& reads, ReadId read, const SeedLayout& layout, UnfollowedSeeds unfollowed) {
  std::array<int, 2> followed{};
  std::array<int, 2> without_n{};
  for (const Strand strand : kStrands) {
    without_n[strand] = followed[strand] = static_cast<int>(layout.count) - std::popcount(unfollowed[strand]);
    for (uint32_t segment = 0; reads.has_ambiguous(read) && segment < layout.count; ++segment) {
      const auto [begin, end] = bases_of_segment(layout, strand, segment);
      if ((unfollowed[strand] >> segment & 1) == 0 && reads.count_ambiguous(read, begin, end) > 0)
        --without_n[strand];
    }
  }
  return Proof::of_segments(std::ranges::min(followed), std::ranges::min(without_n));
}

RepeatMap repeats_of(const SeedLayout& layout, UnfollowedSeeds unfollowed) {
  RepeatMap repeats;
  for (const Strand strand : kStrands) {
    for (SegmentMask left = unfollowed[strand]; left != 0; left &= left - 1) {
      const auto [begin, end] = bases_of_segment(layout, strand, std::countr_zero(left));
      repeats.mark(begin, end, layout.read_length);
    }
  }
  return repeats;
}

}  // namespace

SweepNeeds SegmentSeeder::needs(bool with_alts) const {
  return together({Locator::kNeeds, sets_by_read(1), needs_to_find_seeds(with_alts)});
}

SeedLayout SegmentSeeder::segments_of(const BatchJob& job, ReadId read) const {
  const uint32_t length = job.reads.length(read);
  return job.is_mappable(read) ? lengths_.in_segments(length, lengths_.default_segments(length))
                               : SeedLayout{};
}

Loci SegmentSeeder::find(const BatchJob& job, std::span<SeedReport> reports) const {
  Locator locator(job.engine, job.index);
  {
    job.stopwatch.start(Stage::kSegments);
    ByRead<SeedMatch> matches(job.engine, job.reads);
    find_seeds(
        job.engine, job.index, job.reads, [&](ReadId read) { return segments_of(job, read); },
        limits_.per_seed, matches);

    job.stopwatch.start(Stage::kLocate);
    const bool has_alts = job.index.reference().alt_contigs() > 0;
    matches.for_each_read([&](ThreadId thread, ReadId read, ByRead<SeedMatch>::Block& own) {
      const SeedLayout layout = segments_of(job, read);
      const std::span<const SeedMatch> found = own.next(read);
      const UnfollowedSeeds unfollowed = locate_rarest_segments(found, layout, limits_, locator, thread);
      // With fewer unfollowed, an identical copy is all but sure to match a segment that was followed.
      const int frequent = std::popcount(unfollowed_on_either(layout, unfollowed));
      const bool draws = frequent > 0 && 2U * frequent >= layout.count;
      if (draws)
        draw_occurrences(found, layout, unfollowed, kDrawnLoci, job.reads.hash(read), locator, thread);
      SeedReport& report = reports[read];
      report = {repeats_of(layout, unfollowed), proof_of(job.reads, read, layout, unfollowed),
                static_cast<uint8_t>(layout.count), static_cast<uint8_t>(layout.count)};
      report.has_drawn = draws;
      report.repeats.patchy = 2 * report.proof.broken <= report.proof.edits;  // Ns spoil most segments.
      if (has_alts) report.repeats.set_alt_copies(mean_alt_copies(found, layout.count));
    });
  }
  Loci loci = std::make_unique<ByRead<ReadLocus>>(job.engine, job.reads);
  locator.run(*loci);
  return loci;
}

}  // namespace shrew
