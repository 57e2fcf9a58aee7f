// Rows, positions, gaps and counts beyond 32 bits, without a genome that large.

#include "construct/block_layout.hpp"
#include "construct/build_fixture.hpp"
#include "construct/build_plan.hpp"
#include "construct/bwt_writer.hpp"
#include "construct/gap_carries.hpp"
#include "construct/sample_cursor.hpp"
#include "core/cpu.hpp"

namespace shrew::test {
namespace {

constexpr uint64_t k2To32 = uint64_t{1} << 32;
constexpr uint64_t kLargest = low_bits(kCoordinateBits);

PieceTable table_of(const std::vector<Piece>& pieces, const TempDir& dir) {
  PagedWriter out(File::scratch(dir.path(), Caching::kCached));
  out.append(std::as_bytes(std::span(pieces)));
  return {out.release(), pieces.size()};
}

TEST(WideFields, PackedIntegersOfEveryWidth) {
  const TempDir dir;
  for (unsigned width = 31; width <= kCoordinateBits; ++width) {
    std::vector<uint64_t> values;
    for (uint64_t i = 0; i < 70; ++i) values.push_back((i % 2 == 0 ? k2To32 - 35 + i : ~i) & low_bits(width));
    PagedWriter out(File::create(dir / "packed"));
    BitWriter bits(out);
    for (const uint64_t value : values) bits.put(value, width);
    bits.finish_packed();
    ASSERT_EQ(out.commit().data_bytes, packed_bytes(values.size(), width));
    const std::string bytes = read_file(dir / "packed");
    for (size_t i = 0; i < values.size(); ++i)
      ASSERT_EQ(read_packed(reinterpret_cast<const std::byte*>(bytes.data()), i * width, width), values[i]);
  }
}

TEST(WideFields, RunsHoldGapsRanksAndPositions) {
  const TempDir dir;
  const std::vector<std::pair<uint64_t, RowEntry>> rows = {
      {k2To32 - 1, RowEntry::of_base(3).located(k2To32 - 1)},
      {0, RowEntry::of_separator(k2To32)},
      {k2To32, RowEntry::of_base(2)},
      {kLargest / 2, RowEntry::of_base(1).located(kLargest)}};
  // The first mean gap makes every large one an escape, and the second makes the Rice code its widest.
  for (const uint64_t older : {uint64_t{0}, kLargest}) {
    RunWriter writer(File::create(dir / "run"), {k2To32, k2To32 + rows.size()}, older, 5, kLargest);
    for (const auto& [gap, entry] : rows) writer.add(gap, entry);
    writer.commit();
    const shrew::Run run(dir / "run", Caching::kCached, kMiB);
    const MemoryMap buffer(2 * kPageBytes);
    Row rank = 0;
    for (size_t row = 0; row < rows.size(); ++row, ++rank) {
      rank += rows[row].first;
      std::array<PlacedEntry, 1> found{};
      const auto slice = run.read(rank, 1, found.data(), buffer);
      EXPECT_EQ(slice.rows_before, row);
      ASSERT_EQ(slice.rows, 1);
      EXPECT_EQ(found[0].entry().bits, rows[row].second.bits);
    }
  }
}

TEST(WideFields, SamplesAndSeparatorsKeepTheirPositions) {
  const TempDir dir;
  const IndexFiles parts{dir.path()};
  const std::array<Position, 4> positions = {k2To32 - 1, k2To32, 8 * k2To32, kLargest - 1};
  Manifest manifest;
  manifest.shape.positions = kLargest;
  manifest.shape.sa_step = 1;
  std::vector<PlacedEntry> located;
  located.reserve(positions.size());
  for (const Position position : positions)
    located.push_back(PlacedEntry::of(RowEntry::of_separator(position), PlacedEntry::kMaxChunkRows - 1));
  BwtWriter writer(parts, manifest.shape, Direction::kForward);
  writer.add({}, located);
  writer.commit(manifest);

  SampleCursor samples(parts, manifest.shape, Direction::kForward);
  const File file = parts.open(IndexFile::kForwardSeparators);
  FileCursor separators(file);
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
  for (size_t part = 0; part < kIndexFileCount; ++part)
    manifest.parts[part].data_bytes = shape.data_bytes(static_cast<IndexFile>(part)).value_or(0);
  EXPECT_EQ(Manifest::parse(manifest.to_text(), "manifest"), manifest);
}

TEST(WideFields, BlocksThatStraddleTheBoundary) {
  const TempDir dir;
  const PieceTable pieces = table_of({{0, 0, k2To32 - 11}, {k2To32 - 10, 3 * k2To32 - 5, 100}}, dir);
  const OffsetRange block{k2To32 - 20, k2To32 + 20};
  const Slot second_piece = 10 + BlockLayout::kDigits;
  const BlockLayout forward(pieces, Direction::kForward, block);
  EXPECT_EQ(forward.offset_of(second_piece + 15), k2To32 + 5);
  EXPECT_EQ(forward.position_of(second_piece + 15), 3 * k2To32 + 10);
  const BlockLayout reverse(pieces, Direction::kReverse, block);
  EXPECT_EQ(reverse.position_of(0), 8);
  EXPECT_EQ(reverse.position_of(second_piece + 15), 3 * k2To32 + 79);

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

TEST(WideFields, CarriesOfAGapBeyondTheBoundarySpillAndComeBack) {
  const TempDir dir;
  const ScratchSpace scratch{dir.path()};
  GapCarries carries(scratch);
  for (uint64_t carry = 0; carry <= k2To32 >> 8; ++carry) carries.add(41);
  carries.add(39);
  carries.add(42);
  std::array<uint32_t, 2> counted{};
  carries.count(40, counted);
  EXPECT_THAT(counted, ::testing::ElementsAre(0, (k2To32 >> 8) + 1));
}

}  // namespace
}  // namespace shrew::test
