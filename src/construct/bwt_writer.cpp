#include "construct/bwt_writer.hpp"

#include "core/cpu.hpp"

namespace shrew {

BwtWriter::BwtWriter(const PartFiles& parts, const IndexShape& shape, Direction direction)
    : direction_(direction),
      step_bits_(std::countr_zero(shape.sampling_step(direction))),
      sample_width_(shape.sa_width(direction)),
      bwt_(parts.create(part_of(direction, Part::kForwardBwt))),
      superblocks_(parts.create(part_of(direction, Part::kForwardSuperblocks))),
      separators_(parts.create(part_of(direction, Part::kForwardSeparators))),
      sa_(parts.create(part_of(direction, Part::kForwardSa))) {}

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
  manifest[part_of(direction_, Part::kForwardBwt)] = bwt_.commit();
  manifest[part_of(direction_, Part::kForwardSuperblocks)] = superblocks_.commit();
  manifest[part_of(direction_, Part::kForwardSeparators)] = separators_.commit();
  manifest[part_of(direction_, Part::kForwardSa)] = sa_.commit();
}

}  // namespace shrew
