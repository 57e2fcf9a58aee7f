#pragma once

// The bytes of an index. docs/index-format.md explains the reasons.
//
// Coordinates. The contigs lie end to end on one axis, N runs included, with one unused position after
// each. A piece is a maximal run of A, C, G and T within a contig.
//
// Rows. The forward index sorts the suffixes of every piece. The reverse index sorts the suffixes of every
// reversed piece. In both, piece i ends in a separator of its own, which is smaller than every base and than
// the separator of piece i + 1. So row i, for i below the number of pieces, is the empty suffix of piece i.
// The position of any other row is the coordinate of the first base of its suffix: LF lowers it by one in
// the forward index and raises it by one in the reverse index.

#include <array>
#include <bit>
#include <cstring>
#include <string_view>

#include "core/bases.hpp"
#include "core/sizes.hpp"

namespace shrew {

static_assert(std::endian::native == std::endian::little, "index files are little-endian");

/// Version 2 differs only in being of colours, and only such an index has it. Its colour at a position is the
/// XOR of the base there and the one before, or 0 where the text has none. IndexFile::kText holds those, and
/// then the bases. Version 3 is version 1 with IndexFile::kSeeds. Version 4 is version 3 of converted bases
/// (core/conversion.hpp): all contigs with C as T, and then all again with G as A. Its text too is followed
/// by the bases.
inline constexpr uint32_t kFormatVersion = 4;

using Position = uint64_t;
using Row = uint64_t;
/// Positions and rows are below 2^40 wherever they are packed.
inline constexpr unsigned kCoordinateBits = 40;

enum class Direction : uint8_t { kForward, kReverse };

/// The paged files of an index (sweep/page_checksum.hpp). Beside them lies kManifestName.
enum class IndexFile : uint8_t {
  kContigs,        ///< Text: "name <TAB> length <TAB> MD5 in lower-case hex <LF>" for each contig.
  kAmbiguousRuns,  ///< An AmbiguousRun for each maximal run of one letter other than ACGT, by position.
  kText,           ///< The base at position p in bits 2(p mod 4) of byte p / 4; 0 where there is none.
  kKmers,          ///< A KmerEntry for each string of IndexShape::kmer_length bases, in lexicographic order.
  kStartKmers,     ///< A StartKmerEntry for each string of IndexShape::start_kmer_length bases, likewise.
  kForwardBwt,     ///< rows / kLineRows + 1 RankLines, so that the rank at the very end has a line too.
  kForwardSuperblocks,  ///< rows / kSuperblockRows + 1 Superblocks.
  kForwardSeparators,   ///< A SeparatorRow for each piece, by row.
  kForwardSa,           ///< Packed integers: position / sampling step for each sampled row, by row.
  kForwardIsa,          ///< Packed integers: the row of position i * kIsaStep, or 0 if no base is there.
  kReverseBwt,
  kReverseSuperblocks,
  kReverseSeparators,
  kReverseSa,
  kReverseIsa,
  kSeeds,  ///< See index/seed_format.hpp. It comes last, since not every index has it.
};

inline constexpr std::array<std::string_view, 16> kIndexFileNames = {"contigs",
                                                                     "ambiguous",
                                                                     "text",
                                                                     "kmers",
                                                                     "start-kmers",
                                                                     "forward.bwt",
                                                                     "forward.superblocks",
                                                                     "forward.separators",
                                                                     "forward.sa",
                                                                     "forward.isa",
                                                                     "reverse.bwt",
                                                                     "reverse.superblocks",
                                                                     "reverse.separators",
                                                                     "reverse.sa",
                                                                     "reverse.isa",
                                                                     "seeds"};
inline constexpr size_t kIndexFileCount = kIndexFileNames.size();
inline constexpr std::string_view kManifestName = "manifest.json";

constexpr std::string_view name_of(IndexFile file) { return kIndexFileNames[static_cast<size_t>(file)]; }

/// The file of the `direction` index that does the job of `forward_file`.
constexpr IndexFile file_of(Direction direction, IndexFile forward_file) {
  constexpr int kDistance =
      static_cast<int>(IndexFile::kReverseBwt) - static_cast<int>(IndexFile::kForwardBwt);
  return static_cast<IndexFile>(static_cast<int>(forward_file) +
                                (direction == Direction::kReverse ? kDistance : 0));
}

struct AmbiguousRun {
  uint64_t begin;
  uint64_t length : 56;
  uint64_t letter : 8;  ///< Upper-case IUPAC.

  [[nodiscard]] Position end() const { return begin + length; }
};

/// The forward rows that start with one k-mer. `first` is 0 where `count` is.
struct KmerEntry {
  /// Stands for this many rows or more.
  static constexpr uint64_t kSaturated = low_bits(64 - kCoordinateBits);

  uint64_t first : kCoordinateBits;
  uint64_t count : 64 - kCoordinateBits;
};

/// The forward rows that start with one k-mer, and the reverse rows that start with it reversed.
/// All three are 0 for a k-mer that does not occur.
struct StartKmerEntry {
  uint64_t forward_first;
  uint64_t reverse_first;
  uint64_t count;
};

inline constexpr uint64_t kLineRows = 128;
inline constexpr uint64_t kSuperblockRows = uint64_t{1} << 24;
/// Counters 0 to 3 count the bases in the BWT. This one counts sampled rows.
inline constexpr unsigned kSampleCounter = 4;
inline constexpr unsigned kCounters = 5;

/// 128 rows of a BWT in one cache line. Row r is bit r mod 64 of word r / 64 in each bit plane.
/// A separator has zeros for its base, but is not counted as an A. Rows past the end are all zeros.
struct alignas(64) RankLine {
  std::array<uint8_t, 3 * kCounters> counters;  ///< 24 bits each: totals from the superblock's start to here.
  uint8_t separators;                           ///< How many rows of this line hold a separator.
  std::array<uint64_t, 2> low;                  ///< Bit 0 of each row's base.
  std::array<uint64_t, 2> high;                 ///< Bit 1.
  std::array<uint64_t, 2> sampled;  ///< The row has a position, and that is a multiple of the sampling step.

  [[nodiscard]] uint32_t counter(unsigned which) const {
    uint32_t value = 0;
    std::memcpy(&value, reinterpret_cast<const std::byte*>(this) + 3 * which, sizeof value);
    return value & low_bits(24);
  }
  void set_counter(unsigned which, uint32_t value) { std::memcpy(&counters[3 * which], &value, 3); }
};

/// Totals over all rows before a multiple of kSuperblockRows.
struct Superblock {
  std::array<uint64_t, kCounters> counters;
};

/// A row whose BWT symbol is a separator, because its suffix is a whole piece.
struct SeparatorRow {
  uint64_t position : 56;
  uint64_t row_in_line : 8;
};

static_assert(sizeof(AmbiguousRun) == 16 && sizeof(KmerEntry) == 8 && sizeof(StartKmerEntry) == 24);
static_assert(sizeof(RankLine) == 64 && sizeof(Superblock) == 40 && sizeof(SeparatorRow) == 8);

inline constexpr uint32_t kDefaultSaStep = 8;
/// Sampling steps are powers of two up to this.
inline constexpr uint32_t kMaxSaStep = 128;
/// Mapping locates in the forward index only, so the other samples are sparse.
inline constexpr uint32_t kReverseSaStep = 128;
inline constexpr uint32_t kIsaStep = 128;

// Packed integers: value i takes `width` bits from bit i * width on, least significant first. Eight bytes of
// zeros follow the last byte in use, so that any value can be read with one load.

constexpr uint64_t packed_bytes(uint64_t count, unsigned width) { return divide_up(count * width, 8) + 8; }

/// The value that starts `bit` bits after `bytes`.
inline uint64_t read_packed(const std::byte* bytes, uint64_t bit, unsigned width) {
  uint64_t word = 0;
  std::memcpy(&word, bytes + bit / 8, sizeof word);
  return word >> (bit % 8) & low_bits(width);
}

}  // namespace shrew
