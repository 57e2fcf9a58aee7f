// The index does not know ALT contigs, but the SA samples of an interval lie together and tell where its rows
// are. For a match of samples the count is exact. For one of rows it is an estimate, as each sample stands
// for a sampling step of rows. Invariant: a count only steers what is located, so no proof rests on it.

#include "search/alt_copies.hpp"

namespace shrew {

AltCopyCounter::AltCopyCounter(Engine& engine, const Index& index, ByRead<SeedMatch>& matches)
    : index_(index.forward()),
      reference_(index.reference()),
      matches_(matches),
      rows_(engine, index_.bwt_file()),
      samples_(engine, index_.sa_file()) {}

void AltCopyCounter::queue(ThreadId thread, const SeedMatch& match) {
  if (match.kind == SeedMatch::Kind::kSamples)
    return queue_samples(thread, {match, {match.first, match.count}});
  rows_.add(thread, FmIndex::offset_of(match.first), match);
}

void AltCopyCounter::queue_samples(ThreadId thread, const Task& task) {
  if (task.samples.count == 0) return note(thread, task.match, 0);
  samples_.add(thread, index_.sample_extent(task.samples).offset, task);
}

void AltCopyCounter::run() {
  rows_.run(
      [](const SeedMatch& match) {
        return FmIndex::needs({match.first, match.count});
      },
      [&](ThreadId thread, const SeedMatch& match, FileView& bwt) {
        queue_samples(thread, {match, index_.extend(bwt, {match.first, match.count}, 0).samples});
      });
  samples_.run([&](const Task& task) { return ends_of(index_.sample_extent(task.samples)); },
               [&](ThreadId thread, const Task& task, FileView& sa) {
                 uint64_t elsewhere = 0;
                 for (uint64_t sample = task.samples.first; sample < task.samples.end(); ++sample)
                   elsewhere += reference_.is_on_alt(index_.sampled_position(sa, sample)) ? 0 : 1;
                 note(thread, task.match, elsewhere);
               });
}

void AltCopyCounter::note(ThreadId thread, SeedMatch match, uint64_t samples_elsewhere) {
  const uint64_t elsewhere =
      samples_elsewhere * (match.kind == SeedMatch::Kind::kSamples ? 1 : index_.sampling_step());
  if (elsewhere >= match.count) return;
  match.count -= elsewhere;
  match.kind = SeedMatch::Kind::kAltCopies;
  matches_.add(thread, match);
}

uint32_t mean_alt_copies(std::span<const SeedMatch> matches, uint32_t seeds) {
  uint32_t copies = 0;
  for (const SeedMatch& match : matches)
    copies += match.kind == SeedMatch::Kind::kAltCopies ? match.count : 0;
  return copies == 0 ? 0 : copies / seeds;
}

}  // namespace shrew
