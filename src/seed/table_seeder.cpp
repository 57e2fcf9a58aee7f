// Invariant: a read's Proof counts only on syncmers that do not overlap, and whose places were all located.
// See place/proof.hpp.

#include "seed/table_seeder.hpp"

#include "seed/rare_syncmers.hpp"
#include "seed/syncmer_choice.hpp"

namespace shrew {
namespace {

/// Ties choose no syncmer, so a long stretch that has none is a simple repeat, unless it holds Ns. Each of
/// `seeds` is the first to start `spacing` bases after the one before.
void mark_bare_stretches(const ReadSet& reads, ReadId read, std::span<const Syncmer> seeds, uint32_t spacing,
                         uint32_t least_bare, RepeatMap& repeats) {
  const uint32_t length = reads.length(read);
  uint32_t begin = 0;
  const auto bare_until = [&](uint32_t end) {
    if (end >= begin + least_bare && reads.count_ambiguous(read, begin, end) == 0)
      repeats.mark(static_cast<int>(begin), static_cast<int>(end), length);
  };
  for (const Syncmer& seed : seeds) {
    bare_until(seed.offset);
    begin = seed.offset + spacing;
  }
  // No syncmer can start in the last bases.
  if (length >= begin + least_bare + least_bare / 2) bare_until(length);
}

/// A random stretch this long seldom lacks a syncmer.
uint32_t least_bare_stretch(const IndexShape& shape) {
  return shape.space == Space::kConverted ? 4 * shape.seeds.window() : 26;
}

class FirstLookups {
 public:
  FirstLookups(const BatchJob& job, Effort effort, std::span<SeedReport> reports, ByRead<ReadLocus>& loci)
      : job_(job),
        reads_(job.reads),
        shape_(job.index.shape().seeds),
        lengths_(job.index.shape()),
        least_bare_(least_bare_stretch(job.index.shape())),
        effort_(effort),
        has_alts_(job.index.reference().alt_contigs() > 0),
        reports_(reports),
        search_(job.engine, job.index, loci) {}

  void run() {
    job_.stopwatch.start(Stage::kSegments);
    job_.engine.workers().for_each(reads_.blocks(), [&](ThreadId thread, size_t block) {
      SyncmerFinder finder(shape_);
      const auto [begin, end] = reads_.block(block);
      for (ReadId read = begin; read < end; ++read)
        if (job_.is_mappable(read)) add(thread, read, finder.find(reads_, read));
    });
    ByRead<FrequentSeed> frequent(job_.engine, reads_);
    search_.look_up(kFewPlaces * effort_.units, frequent);

    job_.stopwatch.start(Stage::kLocate);
    frequent.for_each_read([&](ThreadId thread, ReadId read, ByRead<FrequentSeed>::Block& own) {
      if (const std::span<FrequentSeed> seeds = own.next(read); !seeds.empty())
        follow_rarest(thread, read, seeds);
    });
    search_.finish();
  }

 private:
  /// Its report takes all its seeds to be followed.
  void add(ThreadId thread, ReadId read, std::span<Syncmer> syncmers) {
    const uint32_t length = reads_.length(read);
    const uint32_t spacing = std::max<uint32_t>(shape_.length, divide_up(length, kMaxSegments));
    const std::span<const Syncmer> seeds = spaced_out(syncmers, spacing);
    search_.add(thread, seeds, [&](uint32_t number) {
      return TableSeed::numbered(read, seeds[number], length - shape_.length, number, seeds.size());
    });
    const auto count = static_cast<uint8_t>(seeds.size());
    SeedReport& report = reports_[read];
    report = {.proof = Proof::of_segments(count, count),
              .seeds = count,
              .segments = static_cast<uint8_t>(lengths_.default_segments(length))};
    mark_bare_stretches(reads_, read, seeds, spacing, least_bare_, report.repeats);
    report.repeats.patchy = 2 * count < report.segments;
  }

  void follow_rarest(ThreadId thread, ReadId read, std::span<FrequentSeed> seeds) {
    SeedReport& report = reports_[read];
    const uint32_t length = reads_.length(read);
    std::ranges::stable_sort(seeds, {}, [](const FrequentSeed& seed) {
      return std::pair(!seed.is_stored(), seed.other_places());
    });
    int followed = report.seeds - static_cast<int>(seeds.size());
    uint64_t places = 0;
    uint64_t alt_copies = 0;
    uint64_t unseen_copies = 0;
    for (const FrequentSeed& seed : seeds) {
      places += seed.other_places();
      alt_copies += seed.alt_copies;
      // Where the places are not stored, they could be those of many alleles.
      if (!seed.is_stored() && has_alts_)
        unseen_copies += seed.hits.count <= 2 * kRareAltLoci ? seed.hits.count : 0;
      const bool is_rare = seed.other_places() <= kFewPlaces * effort_.units;
      const bool is_worthwhile = followed < kEnoughFollowed &&
                                 seed.other_places() <= kSegmentLimits.per_seed * effort_.units &&
                                 places <= kSegmentLimits.per_read * effort_.units;
      if (seed.is_stored() && (is_rare || is_worthwhile) && alt_copies <= kMostAltLoci) {
        search_.follow(thread, seed);
        ++followed;
        continue;
      }
      // A seed speaks for its share of the read, which is more than its own bases.
      report.repeats.mark(segment_begin(length, report.seeds, seed.seed.number),
                          segment_begin(length, report.seeds, seed.seed.number + 1), length);
    }
    report.proof = Proof::of_segments(followed, followed);
    report.repeats.set_alt_copies((alt_copies + unseen_copies) / seeds.size());
  }

  const BatchJob& job_;
  const ReadSet& reads_;
  const SeedShape& shape_;
  const SeedLengths lengths_;
  const uint32_t least_bare_;
  const Effort effort_;
  const bool has_alts_;
  const std::span<SeedReport> reports_;
  TableSearch search_;
};

}  // namespace

SweepNeeds TableSeeder::needs(bool /*with_alts*/) const {
  return together({TableSearch::kNeeds, sets_by_read(2)});
}

uint32_t TableSeeder::shortest_seed() const {
  return std::min(shape_.seeds.length, SeedLengths(shape_).least_segment_seed());
}

Loci TableSeeder::find(const BatchJob& job, std::span<SeedReport> reports) const {
  Loci loci = std::make_unique<ByRead<ReadLocus>>(job.engine, job.reads);
  FirstLookups(job, effort_, reports, *loci).run();
  return loci;
}

Loci TableSeeder::find_rare_seeds(const BatchJob& job, std::span<const SecondRound> plans,
                                  std::span<SeedReport> reports) const {
  return find_rare_syncmers(job, effort_, plans, reports);
}

}  // namespace shrew
