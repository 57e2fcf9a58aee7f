// The syncmers of reads, and what the seed table says of them.

#include <fmt/format.h>

#include <fstream>
#include <set>

#include "construct/build_fixture.hpp"
#include "construct/naive_seeds.hpp"
#include "construct/seed_sort.hpp"
#include "core/error.hpp"
#include "index/seed_check.hpp"
#include "sweep/sweep.hpp"

namespace shrew::test {
namespace {

using SyncmerList = std::vector<std::tuple<SeedKey, uint32_t, bool>>;

SyncmerList syncmers_of_read(SyncmerFinder& finder, const std::string& letters) {
  ReadSet reads(kMiB);
  reads.start_block();
  SyncmerList list;
  for (const Syncmer& syncmer : finder.find(reads, reads.add(letters, 0)))
    list.emplace_back(syncmer.key, syncmer.offset, syncmer.reversed);
  return list;
}

/// Tandem repeats, palindromes, and an element on both strands for each limit on the places of a key.
Sequences genome_for_seeds(Random& random) {
  Sequences contigs = awkward_genome(random, 10'000);
  for (size_t period = 1; period <= 24; ++period) {
    const std::string half = random_letters(random, 10 + period);
    contigs.push_back({fmt::format("tandem{}", period), repeated(random_letters(random, period), 700)});
    contigs.push_back({fmt::format("palindrome{}", period), half + reverse_complement(half)});
  }
  for (const int copies : {2, 64, 65, 1024, 1025}) {
    const std::string element = random_letters(random, 40);
    for (int copy = 0; copy < copies; ++copy)
      contigs.push_back(
          {fmt::format("copy{}of{}", copy, copies), copy % 3 == 0 ? reverse_complement(element) : element});
  }
  return contigs;
}

TEST(Syncmers, FollowTheDefinitionAndAreTheSameOnBothStrands) {
  Random random(1);
  for (const uint64_t genome_bases : {uint64_t{1} << 30, uint64_t{1} << 34}) {
    const SeedShape shape = SeedShape::choose(genome_bases, genome_bases);
    SyncmerFinder finder(shape);
    for (size_t trial = 0; trial < 1200; ++trial) {
      const size_t length = trial / 4;
      const std::string half = random_letters(random, length / 2, "AT");
      const std::string letters = std::array{random_letters(random, length),
                                             random_letters(random, length, repeated("ACGT", 60) + "N"),
                                             repeated(random_letters(random, pick(random, 1, 9)), length),
                                             half + reverse_complement(half)}[trial % 4];
      SyncmerList expected;
      SyncmerList mirrored;
      for (size_t at = 0; at < letters.size(); ++at) {
        const std::optional<Syncmer> syncmer = naive_syncmer(shape, letters, at);
        if (!syncmer) continue;
        expected.emplace_back(syncmer->key, at, syncmer->reversed);
        mirrored.emplace(mirrored.begin(), syncmer->key, letters.size() - shape.length - at,
                         !syncmer->reversed);
      }
      ASSERT_EQ(syncmers_of_read(finder, letters), expected) << letters;
      ASSERT_EQ(syncmers_of_read(finder, reverse_complement(letters)), mirrored) << letters;
    }
    const double expected_count = 60'000.0 / shape.window();
    EXPECT_NEAR(syncmers_of_read(finder, random_letters(random, 60'000)).size(), expected_count,
                expected_count / 50);
  }
}

TEST(SeedShapes, KeepTheIndexAndItsDirectoryWithinTheirSizes) {
  for (uint64_t bases = 100'000'000; bases < 17'000'000'000; bases += bases / 50) {
    IndexShape shape{.contigs = 1, .positions = bases + 1, .pieces = 1, .base_counts = {bases}};
    shape.sampled_rows = {bases / kDefaultSaStep, bases / kReverseSaStep};
    shape.seeds = SeedShape::choose(shape.positions, bases);
    shape.choose_kmer_lengths();
    shape.seeds.pages = shape.seeds.expected_bytes(bases) / (kPageBytes + 8);
    Manifest manifest{shape, {}};
    for (size_t file = 0; file < kIndexFileCount; ++file)
      manifest.files[file].data_bytes = shape.data_bytes(static_cast<IndexFile>(file)).value_or(0);
    EXPECT_LE(manifest.file_bytes(), bases / 10 * 27) << bases;
    EXPECT_LE(SeedTable::memory_bytes(shape.seeds), bases / 1000) << bases;
    EXPECT_EQ(Manifest::parse(manifest.to_text(), "manifest"), manifest);
  }
}

class Seeds : public BuildTest {
 protected:
  /// Changes the table, and its checksums with it.
  void rewrite_table(Manifest& manifest, const std::string& data) const {
    PagedWriter out = IndexFiles{options.index}.create(IndexFile::kSeeds);
    out.append(std::as_bytes(std::span(data)));
    manifest[IndexFile::kSeeds] = out.commit();
  }

  Random random{3};
};

TEST_F(Seeds, OfRepeatsAreAllStoredOrCounted) {
  const Sequences contigs = genome_for_seeds(random);
  use(contigs);
  const SeedShape shape = build().manifest.shape.seeds;
  EXPECT_GT(shape.frequent_keys, 0);
  EXPECT_GT(shape.listed_places, shape.most_places);
  expect_naive_seeds(options.index, contigs);
}

TEST_F(Seeds, OfAReadLeadToEveryOccurrenceThroughASweepOfSinglePages) {
  const std::string genome = genome_with_repeats(random, 60'000);
  use({{"genome", genome}});
  const Index index(options.index, build().manifest, {});
  const SeedTable& table = index.seeds();
  const std::string read = reverse_complement(genome.substr(20'000, 3000));
  struct Task {
    SeedProbe probe;
    uint32_t offset;
    bool reversed;
  };
  Engine engine({.window_bytes = kPageBytes, .scratch_dir = dir.path()});
  Sweep<Task> sweep(engine, table.file());
  SyncmerFinder finder(table.shape());
  for (const auto& [key, offset, reversed] : syncmers_of_read(finder, read))
    sweep.add(0, table.probe(key).offset(), {table.probe(key), offset, reversed});
  uint64_t left = sweep.size();
  EXPECT_GT(left, 300);
  sweep.run(LookupNeeds{table}, [&](ThreadId, const Task& task, FileView& view) {
    --left;
    const SeedHits hits = table.find(view, task.probe);
    std::set<std::pair<Position, bool>> found;
    for (uint64_t at = 0; at < hits.count; ++at) {
      const SeedPlace place = table.places(view, hits)[at];
      found.emplace(place.position(), place.reversed() != task.reversed);
    }
    const std::string kmer = read.substr(task.offset, table.shape().length);
    for (const bool is_reverse : {false, true})
      for (size_t at = 0;
           (at = genome.find(is_reverse ? reverse_complement(kmer) : kmer, at)) != std::string::npos; ++at)
        EXPECT_TRUE(found.contains({at, is_reverse})) << kmer;
  });
  EXPECT_EQ(left, 0);
}

TEST_F(Seeds, SurviveCrowdedBucketsEmptyStretchesAndWidePositions) {
  SeedShape shape = SeedShape::choose(low_bits(kCoordinateBits), 1'000'000);
  std::map<SeedKey, uint64_t> counts = {{0, 1}, {(shape.buckets << kFingerprintBits) - 1, 2000}};
  for (SeedKey key = 7 * 256; key < 30 * 256; ++key) counts[key] = key < 9 * 256 ? key % 70 : key % 5;
  const auto code_of = [](SeedKey key, uint64_t at) {
    return low_bits(kCoordinateBits + 1) - 9 - key - 3 * (3000 - at);
  };
  SeedWriter writer(PagedWriter(File::create(dir / "seeds")), shape, {dir.path()});
  for (const auto& [key, count] : counts)
    for (uint64_t at = 0; at < count; ++at) writer.add(key, {code_of(key, at)});
  const PagedFile file(dir / "seeds", writer.commit(shape), {});
  const SeedTable table(shape, file);
  FileView view(file);
  for (SeedKey key = 0; key < shape.buckets << kFingerprintBits; key += key < 31 * 256 ? 1 : 255)
    counts[key] += 0;
  for (const auto& [key, count] : counts) {
    const SeedHits hits = table.find(view, table.probe(key));
    ASSERT_EQ(hits.count, count) << key;
    for (uint64_t at = 0; at < count && count <= shape.most_places; ++at)
      ASSERT_EQ(table.places(view, hits)[at].code, code_of(key, at));
  }
}

TEST_F(Seeds, AreTheSameFromManyShortRuns) {
  const std::string letters = random_letters(random, 600'000);
  use({{"random", letters}});
  const Manifest expected = build().manifest;
  const IndexShape& shape = expected.shape;
  EXPECT_NEAR(expected[IndexFile::kSeeds].data_bytes, shape.seeds.expected_bytes(shape.bases()),
              3 * kPageBytes);
  PagedWriter out(File::scratch(dir.path(), Caching::kCached));
  out.put(Piece{0, 0, letters.size()});
  const PieceTable pieces{out.release(), 1};
  const PagedFile text(options.index / "text", expected[IndexFile::kText], {});
  Progress progress(observer);
  progress.begin("sorting");
  const SeedSort sort(shape, dir.path(), Caching::kBypass, least_seed_bytes(shape));
  EXPECT_EQ(sort.sort_parts(text, pieces, Workers(3), progress), 0);
  Manifest manifest = expected;
  manifest[IndexFile::kSeeds] = {};
  sort.merge(PagedWriter(File::create(dir / "seeds")), {dir.path()}, manifest, progress);
  EXPECT_EQ(manifest, expected);

  std::fstream(dir / "seeds.1.runs").write("damage", 6);
  EXPECT_EQ(sort.sort_parts(text, pieces, Workers(1), progress), 1);
  EXPECT_EQ(sort.sort_parts(text, pieces, Workers(1), progress), 2);
}

TEST_F(Seeds, DeepCheckFindsWhatChecksumsCannot) {
  use(genome_for_seeds(random));
  Manifest manifest = build().manifest;
  const SeedShape shape = manifest.shape.seeds;
  const std::string whole = read_file(options.index / "seeds").substr(0, shape.data_bytes());
  const auto check = [&] { check_seed_table(Index(options.index, manifest, {}), [](double) {}); };
  EXPECT_NO_THROW(check());
  const uint64_t first_slot = read_packed(reinterpret_cast<const std::byte*>(whole.data()), 0, kBoundBits);
  std::vector<uint64_t> bits = {9 * kBoundBits, 8 * shape.directory_offset(),
                                8 * shape.directory_offset() + 32};
  for (int trial = 0; trial < 20; ++trial) {
    bits.push_back(first_slot * shape.slot_bits() + random() % 8000);
    bits.push_back(8 * shape.lists_offset() + random() % (shape.listed_places * shape.place_bits));
  }
  for (const uint64_t bit : bits) {
    std::string damaged = whole;
    damaged[bit / 8] = static_cast<char>(damaged[bit / 8] ^ 1 << bit % 8);
    rewrite_table(manifest, damaged);
    EXPECT_THROW(check(), Error) << bit;
  }
}

}  // namespace
}  // namespace shrew::test
