#include "construct/old_index.hpp"

#include <algorithm>

#include "construct/contig_list.hpp"
#include "construct/sample_cursor.hpp"
#include "core/error.hpp"

namespace shrew {

OldIndex::OldIndex(IndexFiles files) : files_(std::move(files)), manifest_(Manifest::read(files_.directory)) {
  for (size_t which = 0; which < manifest_.shape.file_count(); ++which) {
    const File file = files_.open(static_cast<IndexFile>(which));
    if (check_all_pages(file) != manifest_.files[which].table_checksum)
      throw Error("{} is damaged; build the index again", file.name());
  }
}

void OldIndex::copy_contigs(ReferenceWriter& writer) const {
  constexpr uint64_t kLettersAtOnce = 16 * kKiB;
  const File contigs_file = files_.open(IndexFile::kContigs);
  const File ambiguous_file = files_.open(IndexFile::kAmbiguousRuns);
  const File text_file = files_.open(IndexFile::kText);
  ContigCursor contigs(contigs_file);
  FileCursor ambiguous(ambiguous_file);
  FileCursor text(text_file);
  const uint64_t run_count = manifest_[IndexFile::kAmbiguousRuns].data_bytes / sizeof(AmbiguousRun);
  uint64_t next_run = 0;
  std::string letters;
  for (Position at = 0; at < manifest_.shape.positions; ++at) {
    const ContigCursor::Contig contig = contigs.next();
    for (const Position contig_end = at + contig.length; at < contig_end; at += letters.size()) {
      const auto run =
          next_run < run_count ? ambiguous.get<AmbiguousRun>(next_run) : AmbiguousRun{contig_end, 1, 0};
      if (run.begin <= at) {
        letters.assign(std::min(run.end() - at, kLettersAtOnce), static_cast<char>(run.letter));
        if (at + letters.size() == run.end()) ++next_run;
      } else {
        letters.resize(std::min({run.begin - at, contig_end - at, kLettersAtOnce}));
        const std::byte* const bases = text.at(at / 4, letters.size() / 4 + 2);
        uint64_t index = at % 4;
        for (char& letter : letters) {
          letter = letter_of(static_cast<Base>(bases[index / 4]) >> index % 4 * 2 & 3);
          ++index;
        }
      }
      writer.add(letters);
    }
    writer.end_contig(contig.name, contig.md5);
  }
  if (writer.shape().rows() != manifest_.shape.rows() || writer.shape().contigs != manifest_.shape.contigs)
    throw Error("{} is damaged; build the index again", name());
}

void OldIndex::write_block(Direction direction, File file) const {
  const IndexShape& shape = manifest_.shape;
  const File bwt_file = files_.open(file_of(direction, IndexFile::kForwardBwt));
  const File separators_file = files_.open(file_of(direction, IndexFile::kForwardSeparators));
  FileCursor lines(bwt_file);
  FileCursor separators(separators_file);
  SampleCursor samples(files_, shape, direction);
  BlockFileWriter block(std::move(file), {0, shape.rows()}, 0, 0, shape.positions);
  uint64_t next_separator = 0;
  for (Row first = 0, rows = shape.rows(); first < rows; first += kLineRows) {
    const auto line = lines.get<RankLine>(first / kLineRows);
    const uint64_t separators_end = next_separator + line.separators;
    for (uint64_t row = 0; row < std::min(kLineRows, rows - first); ++row) {
      const auto bit = [&](const std::array<uint64_t, 2>& plane) { return plane[row / 64] >> row % 64 & 1; };
      RowEntry entry = RowEntry::of_base(bit(line.high) << 1 | bit(line.low));
      if (bit(line.sampled) != 0) entry = entry.located(samples.next());
      if (next_separator < separators_end && separators.get<SeparatorRow>(next_separator).row_in_line == row)
        entry = RowEntry::of_separator(separators.get<SeparatorRow>(next_separator++).position);
      block.add(0, entry);
    }
  }
  block.commit();
}

}  // namespace shrew
