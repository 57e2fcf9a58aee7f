#include "index/fm_index.hpp"

#include <algorithm>

#include "core/error.hpp"

namespace shrew {

FmIndex::FmIndex(const IndexShape& shape, Direction direction, const Files& files)
    : files_(files),
      direction_(direction),
      rows_(shape.rows()),
      sampling_step_(shape.sampling_step(direction)),
      sa_width_(shape.sa_width(direction)),
      isa_width_(shape.isa_width()),
      superblock_memory_(files.superblocks.read_all()),
      separator_memory_(files.separators.read_all()),
      superblocks_(superblock_memory_.as<const Superblock>().data()),
      separators_(separator_memory_.as<const SeparatorRow>().first(shape.pieces)) {
  Row first = shape.pieces;
  for (Base base = 0; base < kBaseCount; first += shape.base_counts[base++]) first_rows_[base] = first;
}

std::span<const SeparatorRow> FmIndex::separators_in(const RankLine& line, Row row) const {
  uint64_t earlier = round_down(row, kLineRows);
  for (Base base = 0; base < kBaseCount; ++base) earlier -= total_before(line, row, base);
  if (earlier > separators_.size() || earlier + line.separators > separators_.size())
    throw Error("{} is damaged; build the index again", files_.bwt.name());
  return separators_.subspan(earlier, line.separators);
}

unsigned FmIndex::separators_before(const RankLine& line, Row row) const {
  return std::ranges::count_if(separators_in(line, row), [&](SeparatorRow separator) {
    return separator.row_in_line < row % kLineRows;
  });
}

}  // namespace shrew
