#pragma once

// A block file is a sorted block on disk: its rows in order, each with its gap, which is the number of older
// suffixes that sort between it and the row before. Older are the suffixes of an index being appended to,
// and all that lie after the block in the text. It is a paged file:
//
//   for each row   its base (2 bits), whether it is located (1 bit), and the gap in a Rice code;
//                  if located, whether it holds a separator (1 bit), and its position
//   SeekPoints     one for every BlockFileHeader::seek_step rows
//   the header     at the very end of the last page

#include <algorithm>
#include <filesystem>

#include "blocksort/pieces.hpp"
#include "os/mapped_array.hpp"
#include "sweep/bit_writer.hpp"

namespace shrew {

/// What an index holds about one row. A row is located if it is sampled or holds a separator.
struct RowEntry {
  static constexpr uint64_t kLocated = 4;
  static constexpr uint64_t kSeparator = 8;
  static constexpr unsigned kPositionShift = 4;
  static constexpr unsigned kBits = kPositionShift + kCoordinateBits;

  uint64_t bits;

  [[nodiscard]] static RowEntry of_base(uint64_t base) { return {base}; }
  [[nodiscard]] static RowEntry of_separator(Position at) { return RowEntry{kSeparator}.located(at); }
  [[nodiscard]] RowEntry located(Position at) const { return {bits | kLocated | at << kPositionShift}; }

  [[nodiscard]] bool is_located() const { return (bits & kLocated) != 0; }
  [[nodiscard]] bool is_separator() const { return (bits & kSeparator) != 0; }
  [[nodiscard]] Position position() const { return bits >> kPositionShift & low_bits(kCoordinateBits); }
};

/// A RowEntry, and in the bits above it the row's place in a chunk of rows.
struct PlacedEntry {
  static constexpr uint64_t kMaxChunkRows = uint64_t{1} << (64 - RowEntry::kBits);

  uint64_t bits;

  [[nodiscard]] static PlacedEntry of(RowEntry entry, uint64_t place) {
    return {entry.bits | place << RowEntry::kBits};
  }
  [[nodiscard]] RowEntry entry() const { return {bits & low_bits(RowEntry::kBits)}; }
  [[nodiscard]] uint64_t place() const { return bits >> RowEntry::kBits; }
};

struct BlockFileHeader {
  OffsetRange offsets;
  Position first_position;  ///< Positions are stored as distances from here.
  uint64_t position_width;
  uint64_t rice_bits;
  uint64_t seek_step;
  uint64_t row_bytes;  ///< Where the SeekPoints start.
};

/// Where decoding can start. Ranks count the block's rows together with the older suffixes.
struct SeekPoint {
  uint64_t bit;
  Row rank;  ///< The rank that the next row has if its gap is 0.
};

class BlockFileWriter {
 public:
  /// The most that a writer holds, apart from page checksums.
  static constexpr uint64_t kMemoryBytes = PagedWriter::kBufferBytes + 512 * kKiB;

  /// The gaps will add up to at most `older`, and positions lie from `first` to `last`.
  BlockFileWriter(File file, OffsetRange offsets, uint64_t older, Position first, Position last);

  void add(uint64_t gap, RowEntry entry) {
    if ((rows_++ & (header_.seek_step - 1)) == 0) seek_points_[seek_count_++] = {bits_.size(), rank_};
    rank_ += gap + 1;
    const uint64_t quotient = gap >> header_.rice_bits;
    const uint64_t zeros = std::min(quotient, kEscape);
    const uint64_t code = (gap & low_bits(header_.rice_bits)) | uint64_t{1} << (header_.rice_bits + zeros);
    bits_.put((entry.bits & low_bits(kTagBits)) | code << kTagBits, kTagBits + header_.rice_bits + zeros + 1);
    if (zeros == kEscape) bits_.put(quotient, kCoordinateBits);
    if (!entry.is_located()) return;
    bits_.put((entry.position() - header_.first_position) << 1 | (entry.is_separator() ? 1 : 0),
              header_.position_width + 1);
  }

  /// Call after the last row.
  void commit();

 private:
  friend class BlockFile;
  static constexpr unsigned kTagBits = 3;
  /// A quotient of this or more is written in full, after this many zeros.
  static constexpr uint64_t kEscape = 16;

  PagedWriter out_;
  BitWriter bits_{out_};
  BlockFileHeader header_;
  MappedArray<SeekPoint> seek_points_;
  uint64_t seek_count_ = 0;
  uint64_t rows_ = 0;
  Row rank_ = 0;
};

/// A block that is ready to be merged. It holds no open file, as a merge may have thousands of blocks.
class BlockFile {
 public:
  /// Keeps at most `seek_bytes` of seek points, but at least one.
  BlockFile(std::filesystem::path path, Caching caching, uint64_t seek_bytes);

  struct Slice {
    uint64_t rows_before;
    uint64_t rows;
  };

  /// Decodes the rows whose ranks lie from `first` up to `first + count`, placed by rank - `first`.
  /// `buffer` is two or more whole pages.
  Slice read(Row first, uint64_t count, PlacedEntry* out, const MemoryMap& buffer) const;

 private:
  std::filesystem::path path_;
  Caching caching_;
  BlockFileHeader header_{};
  MappedArray<SeekPoint> seek_points_;
};

}  // namespace shrew
