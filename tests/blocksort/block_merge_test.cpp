#include "blocksort/block_merge.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <numeric>

#include "blocksort/block_indexer.hpp"
#include "blocksort/piece_table.hpp"
#include "support/simulation.hpp"

namespace shrew::test {
namespace {

constexpr char kSeparator = '$';

/// The letter before each suffix of `text`, in the order of the suffixes. Earlier separators are smaller.
std::string naive_bwt(std::string_view text) {
  std::vector<size_t> suffixes(text.size());
  std::iota(suffixes.begin(), suffixes.end(), 0);
  std::ranges::stable_sort(suffixes, {},
                           [&](size_t at) { return text.substr(at, text.find(kSeparator, at) - at); });
  std::string bwt;
  for (const size_t at : suffixes) bwt += at == 0 ? kSeparator : text[at - 1];
  return bwt;
}

/// The same, by sorting blocks of about `block_rows` and merging them.
std::string merged_bwt(std::string_view text, uint64_t block_rows) {
  const TempDir dir;
  const ScratchSpace scratch{dir.path()};
  PagedWriter packed(scratch.create());
  BitWriter bits(packed);
  for (const char letter : text) bits.put(letter == kSeparator ? 0 : base_of(letter), 2);
  bits.finish_packed();
  std::vector<Piece> pieces;
  for (size_t at = 0; at < text.size(); at = pieces.back().separator() + 1)
    pieces.push_back({at, at, text.find(kSeparator, at) - at});
  const PieceTable table = piece_table(pieces, dir);
  const SortText sort_text(packed.release(), table, Direction::kForward, scratch);

  Observer silent;
  Progress progress(silent);
  progress.begin("sorting");
  BlockFiles blocks{.rows = text.size(), .sampling_step = 8};
  BlockIndexer indexer(sort_text, 0, blocks.sampling_step, {}, scratch, progress);
  for (Offset end = text.size(), begin = 0; end > 0; end = begin) {
    begin = end - std::min(end, block_rows);
    if (text[begin] == kSeparator) --begin;
    indexer.write_block({begin, end}, File::create(blocks.paths.emplace_back(dir / std::to_string(begin))));
  }

  std::string bwt;
  const auto sink = [&](std::span<RankLine> lines, std::span<const PlacedEntry> located) {
    const size_t first = bwt.size();
    for (const RankLine& line : lines)
      for (unsigned row = 0; row < kLineRows; ++row)
        bwt += letter_of((line.high[row / 64] >> row % 64 & 1) << 1 | (line.low[row / 64] >> row % 64 & 1));
    for (const PlacedEntry row : located)
      if (row.entry().is_separator()) bwt[first + row.place()] = kSeparator;
  };
  merge_blocks(blocks, sink, least_merge_bytes(blocks.paths.size(), 2), Workers(2), progress);
  return bwt.substr(0, text.size());
}

TEST(BlockMerge, GivesTheBwtOfTheWholeTextHoweverItIsCut) {
  Random random(1);
  const std::string repeat = random_letters(random, 700);
  const std::string text =
      fmt::format("{0}$A$A${1}{0}{2}${0}$", repeat, random_letters(random, 120'000), std::string(1500, 'T'));
  const std::string expected = naive_bwt(text);
  for (const uint64_t block_rows : {text.size(), size_t{50'000}, size_t{1'100}})
    EXPECT_TRUE(merged_bwt(text, block_rows) == expected) << block_rows;
}

}  // namespace
}  // namespace shrew::test
