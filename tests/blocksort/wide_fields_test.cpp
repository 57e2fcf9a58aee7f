// Ranks, positions and gaps beyond 32 bits, without a text that long.

#include <gmock/gmock.h>

#include "blocksort/block_file.hpp"
#include "blocksort/block_layout.hpp"
#include "blocksort/gap_carries.hpp"
#include "blocksort/piece_table.hpp"

namespace shrew::test {
namespace {

constexpr uint64_t k2To32 = uint64_t{1} << 32;
constexpr uint64_t kLargest = low_bits(kCoordinateBits);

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

TEST(WideFields, BlockFilesHoldGapsRanksAndPositions) {
  const TempDir dir;
  const std::vector<std::pair<uint64_t, RowEntry>> rows = {
      {k2To32 - 1, RowEntry::of_base(3).located(k2To32 - 1)},
      {0, RowEntry::of_separator(k2To32)},
      {k2To32, RowEntry::of_base(2)},
      {kLargest / 2, RowEntry::of_base(1).located(kLargest)}};
  // The first mean gap makes every large one an escape, and the second makes the Rice code its widest.
  for (const uint64_t older : {uint64_t{0}, kLargest}) {
    BlockFileWriter writer(File::create(dir / "block"), {k2To32, k2To32 + rows.size()}, older, 5, kLargest);
    for (const auto& [gap, entry] : rows) writer.add(gap, entry);
    writer.commit();
    const BlockFile block(dir / "block", Caching::kCached, kMiB);
    const MemoryMap buffer(2 * kPageBytes);
    Row rank = 0;
    for (size_t row = 0; row < rows.size(); ++row, ++rank) {
      rank += rows[row].first;
      std::array<PlacedEntry, 1> found{};
      const auto slice = block.read(rank, 1, found.data(), buffer);
      EXPECT_EQ(slice.rows_before, row);
      ASSERT_EQ(slice.rows, 1);
      EXPECT_EQ(found[0].entry().bits, rows[row].second.bits);
    }
  }
}

TEST(WideFields, BlocksThatStraddleTheBoundary) {
  const TempDir dir;
  const PieceTable pieces = piece_table({{0, 0, k2To32 - 11}, {k2To32 - 10, 3 * k2To32 - 5, 100}}, dir);
  const OffsetRange block{k2To32 - 20, k2To32 + 20};
  const Slot second_piece = 10 + BlockLayout::kDigits;
  const BlockLayout forward(pieces, Direction::kForward, block);
  EXPECT_EQ(forward.offset_of(second_piece + 15), k2To32 + 5);
  EXPECT_EQ(forward.position_of(second_piece + 15), 3 * k2To32 + 10);
  const BlockLayout reverse(pieces, Direction::kReverse, block);
  EXPECT_EQ(reverse.position_of(0), 8);
  EXPECT_EQ(reverse.position_of(second_piece + 15), 3 * k2To32 + 79);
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
