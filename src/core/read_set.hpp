#pragma once

#include <bit>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/bases.hpp"
#include "core/conversion.hpp"
#include "core/cpu.hpp"
#include "core/packed_string.hpp"

namespace shrew {

/// A read's number within its batch: its block times kBlockReads, plus its place in the block.
using ReadId = uint32_t;
/// A block is the unit in which reads are handed to threads. It may hold fewer reads than this.
inline constexpr uint32_t kBlockReads = 1024;
inline constexpr unsigned kReadIdBits = 22;

/// A read is searched as sequenced and as its reverse complement. Offsets count along the strand in question,
/// so they always rise with the reference's.
enum Strand : uint8_t { kForwardStrand, kReverseStrand };
inline constexpr std::array<Strand, 2> kStrands = {kForwardStrand, kReverseStrand};

/// The bases of a batch of reads at two bits each, which is all of them that stays in memory.
class ReadSet {
 public:
  struct Range {
    ReadId begin;
    ReadId end;
  };
  /// The longest stretch that word() returns.
  static constexpr uint32_t kMaxWordBases = 29;

  /// A base of this quality or less is doubtful. That takes in the lowest two of a NovaSeq's four levels.
  static constexpr int kMostDoubtfulQuality = 14;

  /// Memory is split between entries and bases as reads of about 100 bases would use it.
  static constexpr uint64_t kUsualBytesPerRead = 44;

  /// Sets aside `bytes`, which hold at least one full block.
  explicit ReadSet(uint64_t bytes, Space space = Space::kBases);
  /// The most reads that `bytes` can hold, whatever their length.
  [[nodiscard]] static uint64_t most_reads(uint64_t bytes);

  void clear();
  /// The share of its memory that is in use, going by whichever part is the fuller.
  [[nodiscard]] double fullness() const;
  /// Frees the rest, until clear(). Nothing more may be added.
  void shrink();
  /// Whether `more_blocks` with up to `bases` in all would fit.
  [[nodiscard]] bool has_room(size_t more_blocks, uint64_t bases) const;
  void start_block();
  /// Adds to the last block. `hash` is what breaks this read's ties. `qualities` are Phred+33, if any.
  /// Only unconvert() and kept_bits() tell what the bases were before their `conversion`.
  ReadId add(std::string_view letters, uint32_t hash, std::string_view qualities = {},
             Conversion conversion = Conversion::kNone);
  /// Adds an empty read that only fills the place of a single read's mate, so that pairs keep even ids.
  void add_absent() { entries_[add({}, 0)].is_absent = true; }

  /// Appends all that it knows of a read.
  void save(ReadId read, std::string& to) const;
  /// Adds such a read to the last block, and removes it from the front of `from`.
  ReadId restore(std::string_view& from);

  [[nodiscard]] size_t blocks() const { return block_sizes_.size(); }
  [[nodiscard]] Range block(size_t block) const {
    const auto begin = static_cast<ReadId>(block * kBlockReads);
    return {begin, begin + block_sizes_[block]};
  }
  /// One more than the largest id.
  [[nodiscard]] size_t id_limit() const { return entries_.size(); }

  [[nodiscard]] uint32_t length(ReadId read) const { return entries_[read].length; }
  [[nodiscard]] uint32_t hash(ReadId read) const { return entries_[read].hash; }
  [[nodiscard]] bool is_absent(ReadId read) const { return entries_[read].is_absent; }
  [[nodiscard]] bool has_ambiguous(ReadId read) const { return entries_[read].has_ambiguous; }
  /// How many of the bases from `begin` to `end` of the read as sequenced are ambiguous.
  [[nodiscard]] uint32_t count_ambiguous(ReadId read, uint32_t begin, uint32_t end) const {
    uint32_t count = 0;
    for (uint32_t at = begin; has_ambiguous(read) && at < end; at += 32)
      count += std::popcount(ambiguous_bits(read, at, std::min(end - at, 32U)));
    return count;
  }
  [[nodiscard]] bool has_doubtful(ReadId read) const { return entries_[read].doubt > 0; }
  /// The mean chance that one of a read's doubtful bases is wrong.
  [[nodiscard]] double doubt(ReadId read) const { return entries_[read].doubt / 256.0; }
  /// A bit for each doubtful base of the read as sequenced, Ns aside. Empty if it has none.
  [[nodiscard]] std::span<const uint64_t> doubtful_bits(ReadId read) const {
    const Entry& entry = entries_[read];
    const size_t count = entry.doubt > 0 ? divide_up(entry.length, 64) : 0;
    return {&words_[entry.first_word + entry.words() - count], count};
  }
  [[nodiscard]] Conversion conversion(ReadId read, Strand strand) const {
    const Conversion own = entries_[read].conversion;
    return strand == kForwardStrand ? own : opposite(own);
  }
  /// A bit for each base of the read as sequenced that its treatment had left unconverted. Empty if none.
  [[nodiscard]] std::span<const uint64_t> kept_bits(ReadId read) const {
    const Entry& entry = entries_[read];
    const size_t count = divide_up(entry.length, 64);
    return {&words_[entry.first_word + divide_up(entry.length, 32) + (entry.has_ambiguous ? count : 0)],
            entry.has_kept ? count : 0};
  }
  /// Turns what unpack() gave into the bases that were sequenced.
  void unconvert(ReadId read, Strand strand, std::span<Base> bases) const;
  /// The read as sequenced, with any base for an ambiguous one. A load may start at any of its bases.
  [[nodiscard]] const std::byte* packed(ReadId read) const {
    return reinterpret_cast<const std::byte*>(words_.data() + entries_[read].first_word);
  }
  void prefetch(ReadId read) const {
    prefetch_line(packed(read));
    prefetch_line(packed(read) + length(read) / 4);
  }

  [[nodiscard]] Base base(ReadId read, Strand strand, uint32_t offset) const {
    const uint32_t at = strand == kForwardStrand ? offset : length(read) - 1 - offset;
    if (entries_[read].has_ambiguous && is_ambiguous(read, at)) return kAmbiguous;
    return packed_base(packed(read), at) ^ (strand == kForwardStrand ? 0 : complement_ & 3);
  }
  /// `count` bases from `offset` on, with the last in the lowest two bits. Nothing if one is ambiguous.
  [[nodiscard]] std::optional<uint64_t> word(ReadId read, Strand strand, uint32_t offset,
                                             uint32_t count) const {
    const uint32_t first = strand == kForwardStrand ? offset : length(read) - offset - count;
    if (has_ambiguous(read) && ambiguous_bits(read, first, count) != 0) return std::nullopt;
    uint64_t bases = 0;
    std::memcpy(&bases, packed(read) + first / 4, sizeof bases);
    bases >>= 2 * (first % 4);
    return strand == kForwardStrand ? reverse_bases(bases) >> (64 - 2 * count)
                                    : (bases ^ complement_) & low_bits(2 * count);
  }
  /// Resizes `into` to the read's length and fills it.
  void unpack(ReadId read, Strand strand, std::vector<Base>& into) const;
  void copy(ReadId read, Strand strand, PackedString& into) const {
    if (has_ambiguous(read))
      return into.assign_codes([&](std::vector<Base>& codes) { unpack(read, strand, codes); });
    if (strand == kForwardStrand) return into.assign(packed(read), 0, length(read));
    into.assign_reversed(&words_[entries_[read].first_word], length(read), complement_);
  }

 private:
  struct Entry {
    uint32_t first_word;
    uint32_t hash;
    uint16_t length;
    bool has_ambiguous : 1;  ///< Then a bit for each base follows the packed bases.
    bool is_absent : 1;
    Conversion conversion : 2;
    bool has_kept : 1;  ///< Then another bit for each base follows.
    uint8_t doubt;      ///< In 256ths. Unless it is 0, another bit for each base comes last.

    [[nodiscard]] size_t words() const {
      return divide_up(length, 32) +
             ((has_ambiguous ? 1 : 0) + (has_kept ? 1 : 0) + (doubt > 0 ? 1 : 0)) * divide_up(length, 64);
    }
  };

  void convert_last(std::string_view letters, Conversion conversion);
  void add_doubts(std::string_view letters, std::string_view qualities);
  /// Returns its words, which are zeros.
  uint64_t* add_entry(Entry entry);
  /// A bit for each of up to 32 bases from `first` on, of a read that has_ambiguous.
  [[nodiscard]] uint64_t ambiguous_bits(ReadId read, uint32_t first, uint32_t count) const {
    uint64_t bits = 0;
    std::memcpy(&bits, packed(read) + round_up(length(read), 32) / 4 + first / 8, sizeof bits);
    return bits >> first % 8 & low_bits(count);
  }
  [[nodiscard]] bool is_ambiguous(ReadId read, uint32_t at) const { return ambiguous_bits(read, at, 1) != 0; }

  uint64_t complement_;  ///< What a word of the other strand is XORed with.
  uint64_t bit_arrays_;  ///< The most that a read has beside its bases.
  uint64_t most_entries_;
  uint64_t most_words_;
  std::vector<Entry> entries_;
  std::vector<uint64_t> words_;  ///< Ends in a spare word, so that a load may run past the last read.
  std::vector<uint32_t> block_sizes_;
};

}  // namespace shrew
