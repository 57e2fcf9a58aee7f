// Rows, positions, gaps and counts beyond 32 bits, without a genome that large.

#include "blocksort/piece_table.hpp"
#include "construct/build_fixture.hpp"
#include "construct/build_plan.hpp"
#include "construct/bwt_writer.hpp"
#include "construct/sample_cursor.hpp"
#include "core/cpu.hpp"

namespace shrew::test {
namespace {

constexpr uint64_t k2To32 = uint64_t{1} << 32;
constexpr uint64_t kLargest = low_bits(kCoordinateBits);

TEST(WideFields, SamplesAndSeparatorsKeepTheirPositions) {
  const TempDir dir;
  const IndexFiles files{dir.path()};
  const std::array<Position, 4> positions = {k2To32 - 1, k2To32, 8 * k2To32, kLargest - 1};
  Manifest manifest;
  manifest.shape.positions = kLargest;
  manifest.shape.sa_step = 1;
  std::vector<PlacedEntry> located;
  located.reserve(positions.size());
  for (const Position position : positions)
    located.push_back(PlacedEntry::of(RowEntry::of_separator(position), PlacedEntry::kMaxChunkRows - 1));
  BwtWriter writer(files, manifest.shape, Direction::kForward);
  writer.add({}, located);
  writer.commit(manifest);

  SampleCursor samples(files, manifest.shape, Direction::kForward);
  const File separators_file = files.open(IndexFile::kForwardSeparators);
  FileCursor separators(separators_file);
  for (size_t i = 0; i < positions.size(); ++i) {
    EXPECT_EQ(samples.next(), positions[i]);
    EXPECT_EQ(uint64_t{separators.get<SeparatorRow>(i).position}, positions[i]);
    EXPECT_EQ(uint64_t{separators.get<SeparatorRow>(i).row_in_line}, kLineRows - 1);
  }
}

TEST(WideFields, LineCountersAndSuperblocksAddUp) {
  RankLine all_t{};
  all_t.low = all_t.high = all_t.sampled = {UINT64_MAX, UINT64_MAX};
  LineCounter counter;
  uint64_t superblocks = 0;
  run_for_this_cpu([&] {
    for (Row row = 0; row <= k2To32 + kLineRows; row += kLineRows) {
      superblocks += counter.count(all_t) ? 1 : 0;
      if (row < k2To32 - 2 * kLineRows) continue;
      EXPECT_EQ(counter.superblock().counters[3] + all_t.counter(3), row);
      EXPECT_EQ(counter.superblock().counters[kSampleCounter] + all_t.counter(kSampleCounter), row);
      EXPECT_EQ(counter.superblock().counters[0] + all_t.counter(0), 0);
    }
  });
  EXPECT_EQ(superblocks, k2To32 / kSuperblockRows + 1);
}

TEST(WideFields, TableEntriesAndTheManifest) {
  const KmerEntry kmer{k2To32 + 1, KmerEntry::kSaturated};
  EXPECT_EQ(std::bit_cast<uint64_t>(kmer), ~kLargest | (k2To32 + 1));
  EXPECT_EQ((AmbiguousRun{k2To32, k2To32, 'N'}.end()), 2 * k2To32);

  Manifest manifest;
  IndexShape& shape = manifest.shape;
  shape = {.contigs = 1, .positions = k2To32 * 9, .pieces = 1, .base_counts = {k2To32 - 1}};
  EXPECT_EQ(shape.isa_width(), 33);
  EXPECT_EQ(shape.sa_width(Direction::kForward), 33);
  for (size_t file = 0; file < kIndexFileCount; ++file)
    manifest.files[file].data_bytes = shape.data_bytes(static_cast<IndexFile>(file)).value_or(0);
  EXPECT_EQ(Manifest::parse(manifest.to_text(), "manifest"), manifest);
}

TEST(WideFields, BlocksAreCutAcrossTheBoundary) {
  const TempDir dir;
  const PieceTable pieces = piece_table({{0, 0, k2To32 - 11}, {k2To32 - 10, 3 * k2To32 - 5, 100}}, dir);
  Offset end = k2To32 + 91;
  for (const OffsetRange cut : cut_blocks(pieces, {0, end}, k2To32 / 8)) {
    EXPECT_EQ(cut.end, std::exchange(end, cut.begin));
    EXPECT_LE(cut.size(), k2To32 / 8);
  }
  EXPECT_EQ(end, 0);
}

TEST(WideFields, NoBudgetMakesABlockTooLargeToSort) {
  const IndexShape shape{.contigs = 1, .positions = 16 * k2To32, .pieces = 1, .base_counts = {15 * k2To32}};
  const BuildPlan plan = plan_build(shape, 0, {.memory = 1024 * kGiB, .threads = 2, .scratch_dir = {}}, 0);
  EXPECT_LT(plan[Direction::kForward].block_rows, k2To32 / 2);
  EXPECT_GT(plan[Direction::kForward].block_rows, k2To32 / 4);
}

}  // namespace
}  // namespace shrew::test
