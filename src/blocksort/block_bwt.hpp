#pragma once

#include <array>

#include "blocksort/block_layout.hpp"
#include "core/bases.hpp"

namespace shrew {

/// 32 rows of a block's BWT together with their gap counters. Ranking a suffix counts it in its gap and then
/// steps on from the same row, so one cache miss serves both.
struct alignas(64) GapLine {
  static constexpr uint32_t kRows = 32;

  struct BaseRank {
    uint32_t first;  ///< The row that LF gives for this base at the start of the line.
    uint32_t rows;   ///< A bit for each row that holds this base.
  };

  std::array<BaseRank, kBaseCount> ranks;
  std::array<uint8_t, kRows> gaps;  ///< The older suffixes just before each row, modulo 256.
};

static_assert(sizeof(GapLine) == 64);

/// A sorted block, without its suffix array. A row that holds no base in `lines` holds a separator, unless
/// it is `entry_row`.
struct BlockBwt {
  MappedArray<GapLine> lines;       ///< One row more than the block has, for the gap after the last.
  MappedArray<uint32_t> located;    ///< For each line, a bit for each row that is located (RowEntry).
  MappedArray<Slot> located_slots;  ///< Theirs, by row.

  /// If the block starts within a piece: the row of its first suffix, and the base before that.
  uint32_t entry_row = UINT32_MAX;
  Base entry_base = 0;
  /// If the block ends within a piece: its last base, and how many of its suffixes are below the Pivot.
  Base last_base = kAmbiguous;
  uint32_t pivot_rank = UINT32_MAX;
};

}  // namespace shrew
