#include "construct/reference_writer.hpp"

#include <algorithm>
#include <utility>

#include "core/error.hpp"

namespace shrew {
namespace {

constexpr size_t kBasesPerPut = 28;

}  // namespace

ReferenceWriter::ReferenceWriter(const IndexFiles& files, const ScratchSpace& scratch, uint32_t sa_step,
                                 Space space)
    : contigs_(files.create(IndexFile::kContigs)),
      ambiguous_(files.create(IndexFile::kAmbiguousRuns)),
      text_(files.create(IndexFile::kText)),
      pieces_(scratch.create()) {
  shape_.sa_step = sa_step;
  shape_.space = space;
  if (space != Space::kBases) waiting_bases_.emplace(waiting_.emplace(scratch.create()));
}

void ReferenceWriter::add(std::string_view letters) {
  while (!letters.empty()) {
    const size_t count = base_of(letters[0]) < kBaseCount ? add_bases(letters) : add_ambiguous(letters);
    shape_.positions += count;
    letters.remove_prefix(count);
  }
}

size_t ReferenceWriter::add_bases(std::string_view letters) {
  end_ambiguous_run();
  if (piece_.length == 0) piece_.position = shape_.positions;
  const size_t limit = std::min(letters.size(), kBasesPerPut);
  uint64_t packed = 0;
  size_t count = 0;
  for (Base base = 0; count < limit && (base = base_of(letters[count])) < kBaseCount; ++count)
    packed |= uint64_t{base} << 2 * count;
  if (waiting_bases_) waiting_bases_->put(packed, 2 * count);
  if (shape_.space == Space::kColors)
    packed =
        (packed ^ packed << 2 ^ std::exchange(last_base_, packed << 2 >> 2 * count)) & low_bits(2 * count);
  packed = converted_word(packed, conversion_);
  uint32_t tallies = 0;  // A byte for each base.
  for (size_t at = 0; at < count; ++at) tallies += 1U << 8 * (packed >> 2 * at & 3);
  for (Base base = 0; base < kBaseCount; ++base) shape_.base_counts[base] += tallies >> 8 * base & 0xff;
  symbols_.put(packed, 2 * count);
  piece_.length += count;
  return count;
}

size_t ReferenceWriter::add_ambiguous(std::string_view letters) {
  end_piece();
  const auto letter = static_cast<uint8_t>(letters[0]);
  if (run_.letter != letter) end_ambiguous_run();
  if (run_.length == 0) run_ = {shape_.positions, 0, letter};
  const size_t count = std::min(letters.substr(0, kBasesPerPut).find_first_not_of(letters[0]),
                                std::min(letters.size(), kBasesPerPut));
  put_without_base(count);
  run_.length += count;
  return count;
}

void ReferenceWriter::put_without_base(size_t count) {
  symbols_.put(0, 2 * count);
  if (waiting_bases_) waiting_bases_->put(0, 2 * count);
  last_base_ = 0;
}

void ReferenceWriter::append_bases_to_text() {
  if (!waiting_ || !waiting_bases_) return;
  waiting_bases_->finish();
  const File file = waiting_->release();
  waiting_bases_.reset();
  waiting_.reset();
  const MemoryMap buffer(PagedWriter::kBufferBytes);
  for (uint64_t done = 0; done < shape_.bases_offset(); done += buffer.size()) {
    const uint64_t bytes = std::min(buffer.size(), shape_.bases_offset() - done);
    file.read(done, buffer.bytes().first(round_up(bytes, kPageBytes)));
    text_.append(buffer.bytes().first(bytes));
  }
}

void ReferenceWriter::end_piece() {
  if (piece_.length == 0) return;
  pieces_.put(piece_);
  ++shape_.pieces;
  for (const Direction direction : {Direction::kForward, Direction::kReverse}) {
    const uint64_t step = shape_.sampling_step(direction);
    shape_.sampled_rows[static_cast<size_t>(direction)] +=
        divide_up(piece_.position + piece_.length, step) - divide_up(piece_.position, step);
  }
  piece_ = {piece_.separator() + 1, 0, 0};
}

void ReferenceWriter::end_ambiguous_run() {
  if (run_.length == 0) return;
  ambiguous_.put(run_);
  run_ = {};
}

void ReferenceWriter::end_contig(std::string_view name, std::string_view md5) {
  end_piece();
  end_ambiguous_run();
  const std::string line = fmt::format("{}\t{}\t{}\n", name, shape_.positions - contig_begin_, md5);
  contigs_.append(std::as_bytes(std::span(line)));
  put_without_base(1);
  ++shape_.contigs;
  contig_begin_ = ++shape_.positions;
}

PieceTable ReferenceWriter::finish(Manifest& manifest) {
  symbols_.finish();
  append_bases_to_text();
  if (shape_.lacks_seeds()) shape_.seeds = SeedShape::choose(shape_.positions, shape_.bases(), shape_.space);
  shape_.choose_kmer_lengths();
  manifest.shape = shape_;
  manifest[IndexFile::kContigs] = contigs_.commit();
  manifest[IndexFile::kAmbiguousRuns] = ambiguous_.commit();
  manifest[IndexFile::kText] = text_.commit();
  return {pieces_.release(), shape_.pieces};
}

}  // namespace shrew
