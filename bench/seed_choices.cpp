// Builds seed tables with several parameters from the text of an index, and measures each with some reads.
// docs/index-format.md has the results.

#include <ctime>
#include <iostream>

#include "construct/seed_sort.hpp"
#include "core/error.hpp"
#include "index/index.hpp"
#include "index/text_syncmers.hpp"
#include "input/query_reader.hpp"
#include "os/directory.hpp"
#include "sweep/sweep.hpp"

namespace shrew {
namespace {

constexpr uint64_t kMostFollowed = 64;

double cpu_nanoseconds() { return 1e9 * static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

double ratio(uint64_t part, uint64_t whole) { return static_cast<double>(part) / static_cast<double>(whole); }

ReadSet load_reads(const std::filesystem::path& path) {
  Observer silent;
  QueryReader reader(path, silent);
  ReadSet reads(64 * kMiB);
  for (uint64_t count = 0; reads.has_room(1, UINT16_MAX) && reader.next_query(); ++count) {
    std::string letters;
    for (std::string_view more; !(more = reader.next_letters()).empty();) letters += more;
    if (count % kBlockReads == 0) reads.start_block();
    reads.add(letters.substr(0, UINT16_MAX), 0);
  }
  return reads;
}

Manifest build_table(const Index& index, uint32_t length, const std::filesystem::path& folder) {
  Manifest manifest = index.manifest();
  SeedShape& seeds = manifest.shape.seeds = SeedShape::choose(index.shape().positions, index.shape().bases());
  seeds.buckets = seeds.buckets * seeds.window() / (length - kInnerWordLength + 1);
  seeds.length = length;
  PagedWriter out(File::scratch(folder, Caching::kCached));
  index.reference().for_each_piece([&](Position begin, Position end) {
    out.put(Piece{0, begin, end - begin});
  });
  Observer silent;
  Progress progress(silent);
  progress.begin("building");
  const double start = cpu_nanoseconds();
  const SeedSort sort(manifest.shape, folder, Caching::kCached, 64 * kMiB);
  sort.sort_parts(index.file(IndexFile::kText), {out.release(), index.shape().pieces}, Workers(1), progress);
  sort.merge(PagedWriter(File::create(folder / "seeds")), {folder}, manifest, progress);
  sort.remove_checkpoints();
  fmt::print("k {}, w {}: {:.3f} bytes a base, built in {:.1f} ns a base\n", length, seeds.window(),
             ratio(manifest[IndexFile::kSeeds].file_bytes(), index.shape().bases()),
             (cpu_nanoseconds() - start) / static_cast<double>(index.shape().bases()));
  return manifest;
}

struct LookUpNeeds {
  const SeedTable* table;

  FirstAndLast operator()(SeedProbe probe) const { return {probe.offset(), probe.offset() + 2}; }
  void follow(SeedProbe probe, FileView& view) const { table->prefetch_slots(view, probe); }
};

/// Looks up the disjoint syncmers of each read, taken from left to right.
void measure_reads(const SeedTable& table, const std::filesystem::path& path) {
  constexpr ReadId kBatchReads = 16 * kBlockReads;
  const ReadSet reads = load_reads(path);
  SyncmerFinder finder(table.shape());
  uint64_t bases = 0;
  double start = cpu_nanoseconds();
  for (ReadId read = 0; read < reads.id_limit(); ++read) {
    (void)finder.find(reads, read);
    bases += reads.length(read);
  }
  const double finding = (cpu_nanoseconds() - start) / static_cast<double>(bases);

  Engine engine({});
  Sweep<SeedProbe> sweep(engine, table.file());
  uint64_t look_ups = 0;
  uint64_t followed = 0;
  uint64_t loci = 0;
  volatile uint64_t last_place = 0;
  double looking = 0;
  for (ReadId first = 0; first < reads.id_limit(); first += kBatchReads) {
    std::vector<SeedKey> keys;
    for (ReadId read = first; read < std::min<uint64_t>(first + kBatchReads, reads.id_limit()); ++read) {
      uint32_t free_from = 0;
      for (const Syncmer& syncmer : finder.find(reads, read)) {
        if (syncmer.offset < free_from) continue;
        free_from = syncmer.offset + table.shape().length;
        keys.push_back(syncmer.key);
      }
    }
    look_ups += keys.size();
    start = cpu_nanoseconds();
    for (const SeedKey key : keys) {
      const SeedProbe probe = table.probe(key);
      sweep.add(0, probe.offset(), probe);
    }
    sweep.run(LookUpNeeds{&table}, [&](ThreadId, SeedProbe probe, FileView& view) {
      const SeedHits hits = table.find(view, probe);
      if (hits.count > kMostFollowed) return;
      ++followed;
      loci += hits.count;
      const SeedPlaces places = table.places(view, hits);
      for (uint64_t index = 0; index < hits.count; ++index) last_place = places[index].code;
    });
    looking += cpu_nanoseconds() - start;
  }
  fmt::print("  {}: {:.2f} look-ups, {:.2f} followed, {:.2f} loci; {:.2f} ns a base, {:.0f} ns a look-up\n",
             path.filename().string(), ratio(look_ups, reads.id_limit()), ratio(followed, reads.id_limit()),
             ratio(loci, reads.id_limit()), finding, looking / static_cast<double>(look_ups));
}

/// What each limit on a key's places would leave out. A long read has no seed in a bare stretch.
void measure_limits(const Index& index, const SeedTable& table) {
  constexpr uint64_t kBareBases = 500;
  constexpr std::array<uint64_t, 4> kLimits = {64, 256, 1024, 4096};
  std::array<uint64_t, kLimits.size()> above{};
  std::array<uint64_t, kLimits.size()> bare{};
  uint64_t syncmers = 0;
  TextSyncmers text(index.file(IndexFile::kText), table.shape());
  FileView view(table.file());
  view.show({table.file().resident(), 0, {}});
  index.reference().for_each_piece([&](Position begin, Position end) {
    std::array<Position, kLimits.size()> last{};
    last.fill(begin);
    const auto reach = [&](size_t limit, Position position) {
      if (position - last[limit] >= kBareBases) bare[limit] += position - last[limit];
      last[limit] = position;
    };
    text.for_each(begin, end, [&](SeedKey key, SeedPlace place) {
      const uint64_t count = table.find(view, table.probe(key)).count;
      ++syncmers;
      for (size_t limit = 0; limit < kLimits.size(); ++limit)
        count > kLimits[limit] ? void(++above[limit]) : reach(limit, place.position());
    });
    for (size_t limit = 0; limit < kLimits.size(); ++limit) reach(limit, end);
  });
  fmt::print("  a syncmer in {:.2f} bases; {} bytes in memory\n", ratio(index.shape().bases(), syncmers),
             SeedTable::memory_bytes(table.shape()));
  for (size_t limit = 0; limit < kLimits.size(); ++limit)
    fmt::print("  over {} places: {:.2f}% of syncmers; {:.4f}% of bases in bare stretches\n", kLimits[limit],
               100 * ratio(above[limit], syncmers), 100 * ratio(bare[limit], index.shape().bases()));
}

}  // namespace
}  // namespace shrew

int main(int argc, char** argv) try {
  using namespace shrew;
  if (argc < 4) throw std::invalid_argument("usage: seed_choices INDEX SCRATCH_FOLDER READS...");
  const Index index(argv[1], Manifest::read(argv[1]), {});
  const std::filesystem::path folder = argv[2];
  for (const uint32_t length : {17, 19, 21}) {
    const Manifest manifest = build_table(index, length, folder);
    PagedFile file(folder / "seeds", manifest[IndexFile::kSeeds], {});
    file.keep_resident(~uint64_t{0});
    (void)file.resident();
    const SeedTable table(manifest.shape.seeds, file);
    for (int argument = 3; argument < argc; ++argument) measure_reads(table, argv[argument]);
    if (length == 19) measure_limits(index, table);
    remove_file(folder / "seeds");
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
