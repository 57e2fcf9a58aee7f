#include "runs/string_reader.hpp"

namespace shrew {

StringReader::StringReader(const RunIndex& index, ContigId contig, uint64_t offset)
    : bwt_(index.bwt()), view_(bwt_.bwt_file()), row_(2 * uint64_t{contig} + 1) {
  const uint64_t string = row_;
  const uint64_t length = index.contigs().length(contig);
  uint64_t to_skip = offset;
  // A step costs as much as a page of samples, among which some lie just ahead of the offset.
  if (index.has_samples() && offset > index.ssa_file().padded_bytes() / kPageBytes) {
    const SsaHeader& header = index.samples();
    FileView ssa(index.ssa_file());
    for (uint64_t sample = 0; sample < header.samples && to_skip >> header.step_shift > 0; ++sample) {
      const RunIndex::StringPlace place = index.place_of(ssa, header.strings + sample);
      if (place.string != string || place.offset + offset < length ||
          place.offset + offset - length >= to_skip)
        continue;
      to_skip = place.offset + offset - length;
      row_ = header.row_of(sample);
    }
  }
  for (; to_skip > 0; --to_skip) (void)step();
}

Symbol StringReader::step() {
  const RunBwt::Predecessor before = bwt_.step_back(view_, row_);
  if (before.symbol == kSentinel) bwt_.refuse("a sequence is shorter than the list of names says");
  row_ = before.row;
  return complement_symbol(before.symbol);
}

std::string StringReader::take(uint64_t count) {
  std::string letters(count, '\0');
  for (char& letter : letters) letter = "$ACGTN"[step()];
  return letters;
}

}  // namespace shrew
