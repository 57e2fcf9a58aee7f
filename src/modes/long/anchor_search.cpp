#include "modes/long/anchor_search.hpp"

#include "index/syncmers.hpp"
#include "modes/long/tuning.hpp"
#include "sweep/sweep.hpp"

namespace shrew {
namespace {

/// A syncmer of a long read.
struct LongSeed {
  uint64_t read : kReadIdBits;
  uint64_t offset : Anchor::kOffsetBits;  ///< Along the read as sequenced.
  uint64_t reversed : 1;                  ///< See Syncmer.
};

struct Lookup {
  SeedProbe probe;
  LongSeed seed;
};

struct FrequentLongSeed {
  SeedHits hits;
  LongSeed seed;
  ReadId read;

  bool operator<(const FrequentLongSeed& other) const { return seed.offset < other.seed.offset; }
};

uint32_t seed_spacing(uint32_t length) {
  return std::max(kLeastLongSeedSpacing, length / kMostLongSeeds + 1);
}

class AnchorSearch {
 public:
  AnchorSearch(const BatchJob& job, const Batch& batch, ByBlock<ReadAnchor>& anchors)
      : job_(job),
        batch_(batch),
        table_(job.index.seeds()),
        anchors_(anchors),
        frequent_(job.engine, job.reads),
        lengths_(job.reads.blocks()) {}

  void run() {
    job_.stopwatch.start(Stage::kSegments);
    look_up();
    job_.stopwatch.start(Stage::kLocate);
    Sweep<FrequentLongSeed> lists(job_.engine, table_.file());
    frequent_.for_each_read([&](ThreadId thread, ReadId read, ByRead<FrequentLongSeed>::Block& own) {
      for (const FrequentLongSeed& seed : choose_among(read, own))
        lists.add(thread, seed.hits.first_bit / 8, seed);
    });
    lists.run([&](const FrequentLongSeed& seed) { return ends_of(table_.extent_of(seed.hits)); },
              [&](ThreadId thread, const FrequentLongSeed& seed, FileView& view) {
                follow(thread, seed.seed, seed.hits, view);
              });
  }

 private:
  [[nodiscard]] uint32_t length_of(ReadId read) const {
    return lengths_[read / kBlockReads][read % kBlockReads];
  }

  void look_up() {
    Sweep<Lookup> lookups(job_.engine, table_.file());
    batch_.for_each_block(job_.engine.workers(),
                          [&](ThreadId thread, size_t block) { add_block(thread, block, lookups); });
    lookups.run(LookupNeeds{table_}, [&](ThreadId thread, const Lookup& lookup, FileView& view) {
      const SeedHits hits = table_.find(view, lookup.probe);
      if (hits.count > kRareSeedPlaces || hits.kind != SeedHits::Kind::kInPage)
        return frequent_.add(thread, {hits, lookup.seed, static_cast<ReadId>(lookup.seed.read)});
      if (hits.count > 0) follow(thread, lookup.seed, hits, view);
    });
  }

  void add_block(ThreadId thread, size_t block, Sweep<Lookup>& lookups) {
    if (!batch_.text_of(block).has_long_reads) return;
    Batch::Reader reader;
    reader.open(batch_, block);
    const auto [begin, end] = job_.reads.block(block);
    lengths_[block].resize(end - begin);
    for (ReadId read = begin; read < end; ++read) {
      if (job_.reads.is_absent(read)) continue;
      const std::string_view letters = reader.next().letters;
      if (!job_.is_long(read, letters.size()) || !reader.wanted()) continue;
      lengths_[block][read - begin] = letters.size();
      add_read(thread, read, letters, lookups);
    }
  }

  /// A stretch at a time, which keeps the buffers small.
  void add_read(ThreadId thread, ReadId read, std::string_view letters, Sweep<Lookup>& lookups) const {
    constexpr uint32_t kBasesAtOnce = 4096;
    const uint32_t spacing = seed_spacing(letters.size());
    ReadSet stretch(kBlockReads * ReadSet::kUsualBytesPerRead);
    SyncmerFinder finder(table_.shape());
    uint32_t free_from = 0;
    for (uint32_t first = 0; first < letters.size(); first += kBasesAtOnce) {
      stretch.clear();
      stretch.start_block();
      const ReadId packed = stretch.add(letters.substr(first, kBasesAtOnce + table_.shape().length - 1), 0);
      for (const Syncmer& syncmer : finder.find(stretch, packed)) {
        const uint32_t offset = first + syncmer.offset;
        if (offset < free_from) continue;
        free_from = offset + spacing;
        const SeedProbe probe = table_.probe(syncmer.key);
        lookups.add(thread, probe.offset(), {probe, {read, offset, syncmer.reversed}});
      }
    }
  }

  void follow(ThreadId thread, LongSeed seed, const SeedHits& hits, FileView& view) {
    const SeedPlaces places = table_.places(view, hits);
    const auto offset = static_cast<uint32_t>(seed.offset);
    const uint32_t turned = length_of(seed.read) - table_.shape().length - offset;
    for (uint64_t i = 0; i < hits.count; ++i) {
      const bool is_forward = places[i].reversed() == (seed.reversed != 0);
      const Anchor anchor(is_forward ? kForwardStrand : kReverseStrand, places[i].position(),
                          is_forward ? offset : turned);
      anchors_.add(thread, {anchor, seed.read});
    }
  }

  /// The frequent seeds that are worth following, so that a repeat is not left without anchors.
  [[nodiscard]] std::vector<FrequentLongSeed> choose_among(ReadId read,
                                                           ByRead<FrequentLongSeed>::Block& own) const {
    std::span<const FrequentLongSeed> some = own.next(read);
    if (some.empty()) return {};
    const uint32_t length = length_of(read);
    std::vector<uint32_t> counts(divide_up(length, kSeedStretch));
    std::vector<FrequentLongSeed> rarest;
    for (; !some.empty(); some = own.next(read)) {
      for (const FrequentLongSeed& seed : some) {
        ++counts[seed.seed.offset / kSeedStretch];
        if (seed.hits.kind == SeedHits::Kind::kTooFrequent) continue;
        if (rarest.empty() || rarest.back().seed.offset / kSeedStretch != seed.seed.offset / kSeedStretch)
          rarest.push_back(seed);
        if (seed.hits.count < rarest.back().hits.count) rarest.back() = seed;
      }
    }

    const auto is_in_long_repeat = [&](size_t stretch) {
      constexpr size_t kStretchesBeside = 2;
      const size_t first = stretch - std::min(stretch, kStretchesBeside);
      const size_t last = std::min(counts.size(), stretch + kStretchesBeside + 1);
      const uint64_t frequent = std::reduce(counts.begin() + first, counts.begin() + last);
      const uint64_t bases = std::min<uint64_t>(length, last * kSeedStretch) - first * kSeedStretch;
      return 2 * frequent * (seed_spacing(length) + table_.shape().least_distance()) >= bases;
    };
    std::ranges::stable_sort(rarest, {}, [](const FrequentLongSeed& seed) { return seed.hits.count; });
    std::vector<FrequentLongSeed> chosen;
    uint64_t places = 0;
    for (const FrequentLongSeed& seed : rarest) {
      if (seed.hits.count > kModestSeedPlaces && !is_in_long_repeat(seed.seed.offset / kSeedStretch))
        continue;
      places += seed.hits.count;
      if (places > most_frequent_places(length)) break;
      chosen.push_back(seed);
    }
    return chosen;
  }

  const BatchJob& job_;
  const Batch& batch_;
  const SeedTable& table_;
  ByBlock<ReadAnchor>& anchors_;
  ByRead<FrequentLongSeed> frequent_;
  std::vector<std::vector<uint32_t>> lengths_;  ///< Of the long reads, by block.
};

}  // namespace

void find_anchors(const BatchJob& job, const Batch& batch, ByBlock<ReadAnchor>& anchors) {
  AnchorSearch(job, batch, anchors).run();
}

}  // namespace shrew
