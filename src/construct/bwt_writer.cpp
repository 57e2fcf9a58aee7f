#include "construct/bwt_writer.hpp"

#include "core/cpu.hpp"

namespace shrew {

BwtWriter::BwtWriter(const IndexFiles& files, const IndexShape& shape, Direction direction)
    : direction_(direction),
      step_bits_(std::countr_zero(shape.sampling_step(direction))),
      sample_width_(shape.sa_width(direction)),
      bwt_(files.create(file_of(direction, IndexFile::kForwardBwt))),
      superblocks_(files.create(file_of(direction, IndexFile::kForwardSuperblocks))),
      separators_(files.create(file_of(direction, IndexFile::kForwardSeparators))),
      sa_(files.create(file_of(direction, IndexFile::kForwardSa))) {}

void BwtWriter::add(std::span<RankLine> lines, std::span<const PlacedEntry> located) {
  run_for_this_cpu([&] {
    for (RankLine& line : lines)
      if (counter_.count(line)) superblocks_.put(counter_.superblock());
  });
  bwt_.append(std::as_bytes(lines));
  for (const PlacedEntry row : located) {
    const Position position = row.entry().position();
    if ((position & low_bits(step_bits_)) == 0) samples_.put(position >> step_bits_, sample_width_);
    if (row.entry().is_separator()) separators_.put(SeparatorRow{position, row.place() % kLineRows});
  }
}

void BwtWriter::commit(Manifest& manifest) {
  samples_.finish_packed();
  manifest[file_of(direction_, IndexFile::kForwardBwt)] = bwt_.commit();
  manifest[file_of(direction_, IndexFile::kForwardSuperblocks)] = superblocks_.commit();
  manifest[file_of(direction_, IndexFile::kForwardSeparators)] = separators_.commit();
  manifest[file_of(direction_, IndexFile::kForwardSa)] = sa_.commit();
}

}  // namespace shrew
