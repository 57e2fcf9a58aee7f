// The bytes of ropebwt3's files (Li 2024), as docs/pangenomes.md lays them out. Sequence i is string 2i and
// its reverse complement string 2i + 1. All strings share one BWT, and string s has the sentinel of row s.

#pragma once

#include <array>
#include <bit>
#include <cstring>
#include <filesystem>
#include <numeric>

#include "core/bases.hpp"
#include "core/sizes.hpp"

namespace shrew {

/// An index into "$ACGTN".
using Symbol = uint8_t;
inline constexpr Symbol kSentinel = 0;
inline constexpr Symbol kUnknownSymbol = 5;
inline constexpr unsigned kSymbolCount = 6;
using SymbolCounts = std::array<uint64_t, kSymbolCount>;

[[nodiscard]] constexpr Symbol symbol_of(Base base) { return base < kBaseCount ? base + 1 : kUnknownSymbol; }
[[nodiscard]] constexpr Symbol complement_symbol(Symbol symbol) {
  return symbol == kSentinel || symbol == kUnknownSymbol ? symbol : kUnknownSymbol - symbol;
}
[[nodiscard]] inline uint64_t total_of(const SymbolCounts& counts) {
  return std::accumulate(counts.begin(), counts.end(), uint64_t{0});
}

[[nodiscard]] inline std::filesystem::path samples_path(std::filesystem::path fmd) { return fmd += ".ssa"; }
[[nodiscard]] inline std::filesystem::path names_path(std::filesystem::path fmd) { return fmd += ".len.gz"; }

/// Where a block starts. The file has one for each 2^frame_shift rows: the last block that starts before
/// them.
struct FmdFrame {
  uint64_t word = 0;  ///< From the first block.
  SymbolCounts before{};

  bool operator==(const FmdFrame&) const = default;
};

struct FmdHeader {
  static constexpr uint64_t kBlockBytes = 64;
  /// Far beyond any index, and so low that no sum of counts overflows.
  static constexpr uint64_t kMostRows = uint64_t{1} << 48;

  std::array<char, 4> magic = {'R', 'L', 'D', 3};
  uint16_t block_shift = 3;  ///< In words.
  uint16_t symbols = kSymbolCount;
  uint64_t unused = 0;
  uint64_t data_bytes = 0;  ///< The blocks, of which the last has counts and no runs.
  uint64_t frames = 0;
  SymbolCounts counts{};

  [[nodiscard]] uint64_t rows() const { return total_of(counts); }
  [[nodiscard]] uint64_t strings() const { return counts[kSentinel]; }
  [[nodiscard]] unsigned frame_shift() const {
    return std::bit_width(rows() / (data_bytes / kBlockBytes + 1)) + 3;
  }
  [[nodiscard]] uint64_t frames_needed() const { return divide_up(rows(), uint64_t{1} << frame_shift()) + 1; }
  /// These are offsets in the file.
  [[nodiscard]] uint64_t last_block() const {
    return sizeof(FmdHeader) + round_down(data_bytes, kBlockBytes);
  }
  [[nodiscard]] uint64_t frames_offset() const { return sizeof(FmdHeader) + data_bytes; }
  [[nodiscard]] uint64_t file_bytes() const { return frames_offset() + frames * sizeof(FmdFrame); }

  /// Throws an Error if the file is of another kind, or does not fit its header.
  [[nodiscard]] static FmdHeader read_any_strands(const std::filesystem::path& path);
  /// The same, and if it lacks the reverse complement of some string.
  [[nodiscard]] static FmdHeader read(const std::filesystem::path& path);
};
static_assert(sizeof(FmdHeader) == 80 && sizeof(FmdFrame) == 56);

/// A block starts with the length and the counts of the one before it, in 16, 32 or 64 bits.
struct BlockCounts {
  uint64_t rows = 0;
  SymbolCounts counts{};

  [[nodiscard]] static unsigned type_of(const std::byte* block) {
    return static_cast<unsigned>(block[7]) >> 6;
  }
  [[nodiscard]] static unsigned bits_of_type(unsigned type) { return type < 2 ? 128U << type : 448; }

  [[nodiscard]] static BlockCounts in(const std::byte* block) {
    const unsigned type = type_of(block);
    return type == 0   ? of_width<uint16_t>(block)
           : type == 1 ? of_width<uint32_t>(block)
                       : of_width<uint64_t>(block);
  }

 private:
  template <class Field>
  [[nodiscard]] static BlockCounts of_width(const std::byte* block) {
    std::array<Field, kSymbolCount + 1> fields;
    std::memcpy(fields.data(), block, sizeof fields);
    fields[8 / sizeof(Field) - 1] &= low_bits(8 * sizeof(Field) - 2);  // The type lies there.
    return {fields[0], {fields[1], fields[2], fields[3], fields[4], fields[5], fields[6]}};
  }
};

/// Where the runs of the block at this offset of the file must end. Each 2^23 words leave their last unused.
[[nodiscard]] inline unsigned end_bit_of_block(uint64_t offset) {
  constexpr uint64_t kChunkBytes = uint64_t{8} << 23;
  return (offset - sizeof(FmdHeader) + FmdHeader::kBlockBytes) % kChunkBytes == 0 ? 448 : 512;
}

struct SymbolRun {
  uint64_t length = 0;
  Symbol symbol = 0;
};

/// Reads the runs of one block: an Elias delta code and three bits each, from the top of each word down. It
/// looks ahead, so the next block must follow in memory.
class RunDecoder {
 public:
  RunDecoder() = default;
  explicit RunDecoder(const std::byte* block)
      : block_(block), bit_(BlockCounts::bits_of_type(BlockCounts::type_of(block))), head_(peek() >> 56) {}

  [[nodiscard]] unsigned bit() const { return bit_; }

  /// Any bits give some run, whose symbol is below 8.
  [[nodiscard]] SymbolRun next() {
    const uint64_t bits = peek();
    const ShortCode code = kShortCodes[head_];
    if (code.width == 0) [[unlikely]]
      return next_long(bits);
    // The next code's first byte is here already, so finding its width need not wait for memory.
    bit_ += code.width;
    head_ = bits << code.width >> 56;
    const uint64_t value = bits >> (64 - code.width);
    return {(value >> 3) - code.excess, static_cast<Symbol>(value & 7)};
  }

 private:
  /// What the first byte says of the code of a run of under 2^15.
  struct ShortCode {
    uint32_t width;
    uint32_t excess;  ///< Of the code as a number, over the run's length.
  };
  static constexpr std::array<ShortCode, 256> kShortCodes = [] {
    std::array<ShortCode, 256> codes{};
    for (uint32_t head = 16; head < codes.size(); ++head) {
      const uint32_t prefix = 2 * std::countl_zero(head << 24) + 1;
      const uint32_t digits = (head >> (8 - prefix)) - 1;
      codes[head] = {prefix + digits + 3, digits << digits};
    }
    return codes;
  }();

  [[nodiscard]] uint64_t peek() const {
    std::array<uint64_t, 2> words;
    std::memcpy(words.data(), block_ + size_t{bit_} / 64 * 8, sizeof words);
    return words[0] << bit_ % 64 | words[1] >> 1 >> (63 - bit_ % 64);
  }

  [[nodiscard]] SymbolRun next_long(uint64_t bits) {
    const uint64_t bounded = bits | (bits >> 59 == 0 ? uint64_t{1} << 58 : 0);
    const unsigned prefix = 2 * std::countl_zero(bounded) + 1;
    const unsigned digits = (bounded >> (64 - prefix)) - 1;
    const uint64_t rest = bits << prefix;
    bit_ += prefix + digits + 3;
    head_ = peek() >> 56;
    return {(rest >> 1 | uint64_t{1} << 63) >> (63 - digits), static_cast<Symbol>(rest << digits >> 61)};
  }

  const std::byte* block_ = nullptr;
  unsigned bit_ = 0;
  uint64_t head_ = 0;  ///< The eight bits from there on.
};

/// Whether the runs of the block at `offset` add up to the counts that follow it in memory.
[[nodiscard]] bool is_sound_block(const std::byte* block, uint64_t offset);

/// The start of NAME.fmd.ssa. The string of each sentinel in the BWT follows, and then the samples.
struct SsaHeader {
  std::array<char, 4> magic = {'S', 'S', 'A', 1};
  uint32_t step_shift = 8;   ///< Every 2^this-th row after those of the sentinels is sampled.
  uint32_t string_bits = 1;  ///< A sample is an offset above so many bits of its string's number.
  uint64_t strings = 0;
  uint64_t samples = 0;

  static constexpr uint64_t kBytes = 28;

  [[nodiscard]] static SsaHeader of(const FmdHeader& fmd, uint32_t step_shift);
  [[nodiscard]] bool is_sampled(uint64_t row) const {
    return row >= strings && ((row - strings) & low_bits(step_shift)) == 0;
  }
  [[nodiscard]] uint64_t sample_of(uint64_t row) const { return (row - strings) >> step_shift; }
  [[nodiscard]] uint64_t row_of(uint64_t sample) const { return strings + (sample << step_shift); }
  /// Entries count the sentinels first.
  [[nodiscard]] static uint64_t offset_of(uint64_t entry) { return kBytes + entry * sizeof(uint64_t); }
  [[nodiscard]] uint64_t file_bytes() const { return offset_of(strings + samples); }

  [[nodiscard]] std::array<std::byte, kBytes> bytes() const;
  /// Throws an Error unless the file fits `fmd`.
  [[nodiscard]] static SsaHeader read(const std::filesystem::path& path, const FmdHeader& fmd);
};

}  // namespace shrew
