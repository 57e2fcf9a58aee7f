#include "blocksort/block_file.hpp"

#include <algorithm>

#include "core/cpu.hpp"

namespace shrew {
namespace {

constexpr uint64_t kMinSeekStep = 256;
constexpr uint64_t kMaxSeekPoints = 32 * 1024;
/// So that one load holds all of a row but its position.
constexpr uint64_t kMaxRiceBits = 36;
/// No row takes more, even with the loads that reach past its end.
constexpr uint64_t kMaxRowBytes = 32;

uint64_t load_bits(const std::byte* bytes, uint64_t bit) { return read_packed(bytes, bit, 57); }

}  // namespace

BlockFileWriter::BlockFileWriter(File file, OffsetRange offsets, uint64_t older, Position first,
                                 Position last)
    : out_(std::move(file)),
      header_{.offsets = offsets,
              .first_position = first,
              .position_width = static_cast<uint64_t>(std::bit_width(last - first)),
              .rice_bits = std::min<uint64_t>(std::bit_width(older / offsets.size() / 2), kMaxRiceBits),
              .seek_step = std::max(kMinSeekStep, std::bit_ceil(divide_up(offsets.size(), kMaxSeekPoints))),
              .row_bytes = 0},
      seek_points_(divide_up(offsets.size(), header_.seek_step)) {}

void BlockFileWriter::commit() {
  bits_.finish_packed();
  while (out_.size() % sizeof(SeekPoint) != 0) out_.put(std::byte{0});
  header_.row_bytes = out_.size();
  out_.append(std::as_bytes(seek_points_.first(seek_count_)));
  while ((out_.size() + sizeof header_) % kPageBytes != 0) out_.put(std::byte{0});
  out_.put(header_);
  out_.commit();
}

BlockFile::BlockFile(std::filesystem::path path, Caching caching, uint64_t seek_bytes)
    : path_(std::move(path)), caching_(caching) {
  const File file = File::open(path_, caching_);
  FileCursor cursor(file);
  const uint64_t data_bytes = file.size() / (kPageBytes + sizeof(uint32_t)) * kPageBytes;
  std::memcpy(&header_, cursor.at(data_bytes - sizeof header_, sizeof header_), sizeof header_);
  const uint64_t stored = divide_up(header_.offsets.size(), header_.seek_step);
  const uint64_t stride = divide_up(stored, std::max<uint64_t>(1, seek_bytes / sizeof(SeekPoint)));
  header_.seek_step *= stride;
  seek_points_ = MappedArray<SeekPoint>(divide_up(stored, stride));
  for (uint64_t point = 0; point < seek_points_.size(); ++point)
    seek_points_[point] = cursor.get<SeekPoint>(header_.row_bytes / sizeof(SeekPoint) + point * stride);
}

BlockFile::Slice BlockFile::read(Row first, uint64_t count, PlacedEntry* out, const MemoryMap& buffer) const {
  const SeekPoint* const start = std::ranges::upper_bound(seek_points_, first, {}, &SeekPoint::rank) - 1;
  const SeekPoint* const stop = std::ranges::upper_bound(seek_points_, first + count, {}, &SeekPoint::rank);
  const uint64_t end_byte = (stop == seek_points_.end() ? header_.row_bytes : stop->bit / 8) + kMaxRowBytes;
  const File file = File::open(path_, caching_);

  Slice slice{};
  run_for_this_cpu([&, header = header_] {
    const uint64_t rows = header.offsets.size();
    const unsigned rice_bits = header.rice_bits;
    const unsigned located_bits = header.position_width + 1;
    const uint64_t origin = header.first_position << 1;
    uint64_t row = (start - seek_points_.begin()) * header.seek_step;
    uint64_t bit = start->bit;
    auto place = static_cast<int64_t>(start->rank - first);
    const auto place_end = static_cast<int64_t>(count);
    PlacedEntry* next = out;
    while (row < rows && place < place_end) {
      const uint64_t byte = round_down(bit / 8, kPageBytes);
      const uint64_t bytes = std::min(round_up(end_byte, kPageBytes) - byte, buffer.size());
      file.read(byte, buffer.bytes().first(bytes));
      const std::byte* const data = buffer.data();
      uint64_t at = bit - byte * 8;
      for (const uint64_t last = (bytes - kMaxRowBytes) * 8 + 7; row < rows && at <= last; ++row, ++place) {
        const uint64_t word = load_bits(data, at);
        uint64_t quotient = std::countr_zero(word >> (BlockFileWriter::kTagBits + rice_bits));
        at += BlockFileWriter::kTagBits + rice_bits + quotient + 1;
        if (quotient == BlockFileWriter::kEscape) [[unlikely]] {
          quotient = read_packed(data, at, kCoordinateBits);
          at += kCoordinateBits;
        }
        place += quotient << rice_bits | (word >> BlockFileWriter::kTagBits & low_bits(rice_bits));
        if (place >= place_end) break;
        // Which rows are located cannot be predicted, so the position is masked instead of skipped.
        const uint64_t located = (word & RowEntry::kLocated) != 0 ? ~uint64_t{0} : 0;
        const uint64_t location = (read_packed(data, at, located_bits) + origin) & located;
        at += located_bits & located;
        if (place < 0) continue;
        *next++ = PlacedEntry::of(
            {(word & low_bits(BlockFileWriter::kTagBits)) | location << BlockFileWriter::kTagBits}, place);
      }
      bit = byte * 8 + at;
    }
    slice.rows = next - out;
    slice.rows_before = row - slice.rows;
  });
  return slice;
}

}  // namespace shrew
