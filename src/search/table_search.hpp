#pragma once

#include "index/index.hpp"
#include "index/locus.hpp"
#include "index/sweep_needs.hpp"
#include "index/syncmers.hpp"
#include "sweep/by_read.hpp"
#include "sweep/sweep.hpp"

namespace shrew {

/// One of a read's syncmers, with all that it takes to turn its places into loci.
struct TableSeed {
  uint64_t read : kReadIdBits;
  uint64_t reversed : 1;                 ///< See Syncmer.
  uint64_t offset : Locus::kOffsetBits;  ///< Of its first base, along the read as sequenced.
  uint64_t after
      : Locus::kOffsetBits;  ///< The bases that follow it, which is its offset on the other strand.
  uint64_t number : 6;       ///< These two count the read's seeds in the same way.
  uint64_t later : 6;

  static constexpr uint8_t kNoNumber = 63;

  /// `room` is the read's length less that of a syncmer.
  [[nodiscard]] static TableSeed numbered(ReadId read, const Syncmer& syncmer, uint32_t room, uint32_t number,
                                          uint32_t count) {
    return {read, syncmer.reversed, syncmer.offset, room - syncmer.offset, number, count - 1 - number};
  }
  /// Its loci get Locus::kNoSeed.
  [[nodiscard]] static TableSeed unnumbered(ReadId read, const Syncmer& syncmer, uint32_t room) {
    return {read, syncmer.reversed, syncmer.offset, room - syncmer.offset, kNoNumber, kNoNumber};
  }
};

/// A seed with more places than were taken at once.
struct FrequentSeed {
  TableSeed seed;
  SeedHits hits;
  ReadId read;
  uint32_t alt_copies;  ///< Of its places, so many lie on ALT contigs. 0 if they are not stored.

  [[nodiscard]] bool is_stored() const { return hits.kind != SeedHits::Kind::kTooFrequent; }
  [[nodiscard]] uint64_t other_places() const { return hits.count - alt_copies; }
  bool operator<(const FrequentSeed& other) const { return seed.offset < other.seed.offset; }
};

/// Looks syncmers up in the seed table. One sweep gives the loci of most, on both strands. The caller then
/// chooses among the frequent ones, whose places are read in a sweep of just a few pages.
class TableSearch {
 public:
  /// Beside the loci and the frequent seeds.
  static constexpr SweepNeeds kNeeds =
      together({sweep_of(IndexFile::kSeeds), sweep_of(IndexFile::kSeeds, 0)});

  TableSearch(Engine& engine, const Index& index, ByRead<ReadLocus>& loci);

  /// `seed_of(number)` gives the TableSeed of each of `syncmers`.
  template <class SeedOf>
  void add(ThreadId thread, std::span<const Syncmer> syncmers, SeedOf seed_of) {
    for (const Syncmer& syncmer : syncmers) table_.prefetch_directory(syncmer.key);
    for (uint32_t number = 0; number < syncmers.size(); ++number) {
      const SeedProbe probe = table_.probe(syncmers[number].key);
      lookups_.add(thread, probe.offset(), {probe, seed_of(number)});
    }
  }
  /// Locates the seeds that have up to `most_places`, and adds the others to `frequent`.
  void look_up(uint64_t most_places, ByRead<FrequentSeed>& frequent);

  /// For a frequent seed whose places are stored.
  void follow(ThreadId thread, const FrequentSeed& seed) {
    lists_.add(thread, seed.hits.first_bit / 8, seed);
  }
  /// Locates all that are to be followed.
  void finish();

 private:
  struct Lookup {
    SeedProbe probe;
    TableSeed seed;
  };

  template <class Step>
  void read_lists(Step step);
  void locate(ThreadId thread, TableSeed seed, SeedPlace place) {
    const Strand strand = place.reversed() == (seed.reversed != 0) ? kForwardStrand : kReverseStrand;
    const bool is_forward = strand == kForwardStrand;
    const uint8_t number = is_forward ? seed.number : seed.later;
    const Locus locus(strand, static_cast<int64_t>(place.position()), is_forward ? seed.offset : seed.after,
                      number == TableSeed::kNoNumber ? Locus::kNoSeed : number);
    loci_.add(thread, {locus, seed.read});
  }

  const SeedTable& table_;
  const Reference& reference_;
  ByRead<ReadLocus>& loci_;
  Sweep<Lookup> lookups_;
  Sweep<FrequentSeed> lists_;
};

}  // namespace shrew
