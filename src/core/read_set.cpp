#include "core/read_set.hpp"

#include <algorithm>

namespace shrew {
namespace {

/// Packs eight letters. For A, C, G and T, bits 1 and 2 of the letter are the base in Gray code.
uint16_t pack_eight(uint64_t letters) {
  uint64_t bases = (letters >> 1 ^ letters >> 2) & 0x0303030303030303;
  bases = (bases | bases >> 6) & 0x000F000F000F000F;
  bases = (bases | bases >> 12) & 0x000000FF000000FF;
  return static_cast<uint16_t>(bases | bases >> 24);
}

}  // namespace

uint64_t ReadSet::most_reads(uint64_t bytes) {
  return std::min(round_down(bytes / kUsualBytesPerRead, kBlockReads), uint64_t{1} << kReadIdBits);
}

ReadSet::ReadSet(uint64_t bytes, Space space) : complement_(space == Space::kBases ? ~uint64_t{0} : 0) {
  entries_.reserve(most_reads(bytes));
  words_.reserve(std::min((bytes - entries_.capacity() * sizeof(Entry)) / sizeof(uint64_t), low_bits(32)));
  clear();
}

void ReadSet::clear() {
  entries_.clear();
  words_.assign(1, 0);
  block_sizes_.clear();
}

bool ReadSet::has_room(size_t more_blocks, uint64_t bases) const {
  const uint64_t most_words = bases / 32 + bases / 64 + 2 * kBlockReads * more_blocks;
  return (blocks() + more_blocks) * kBlockReads <= entries_.capacity() &&
         words_.size() + most_words <= words_.capacity();
}

void ReadSet::start_block() {
  entries_.resize(blocks() * kBlockReads);
  block_sizes_.push_back(0);
}

ReadId ReadSet::add(std::string_view letters, uint32_t hash) {
  uint8_t ambiguous = 0;
  for (const char letter : letters)
    ambiguous |= static_cast<uint8_t>((letter != 'A') & (letter != 'C') & (letter != 'G') & (letter != 'T'));

  const auto first_word = static_cast<uint32_t>(words_.size() - 1);
  const size_t base_words = divide_up(letters.size(), 32);
  words_.resize(words_.size() + base_words + (ambiguous != 0 ? divide_up(letters.size(), 64) : 0));
  entries_.push_back({first_word, hash, static_cast<uint16_t>(letters.size()), ambiguous != 0});
  ++block_sizes_.back();

  uint64_t* const words = &words_[first_word];
  size_t at = 0;
  for (uint64_t eight = 0; at + 8 <= letters.size(); at += 8) {
    std::memcpy(&eight, &letters[at], 8);
    words[at / 32] |= uint64_t{pack_eight(eight)} << 2 * (at % 32);
  }
  for (; at < letters.size(); ++at) words[at / 32] |= uint64_t{base_of(letters[at]) & 3U} << 2 * (at % 32);
  for (at = 0; ambiguous != 0 && at < letters.size(); ++at)
    if (base_of(letters[at]) == kAmbiguous) words[base_words + at / 64] |= uint64_t{1} << at % 64;
  return entries_.size() - 1;
}

std::optional<uint64_t> ReadSet::word(ReadId read, Strand strand, uint32_t offset, uint32_t count) const {
  const uint32_t first = strand == kForwardStrand ? offset : length(read) - offset - count;
  if (entries_[read].has_ambiguous)
    for (uint32_t at = first; at < first + count; ++at)
      if (is_ambiguous(read, at)) return std::nullopt;
  uint64_t bases = 0;
  std::memcpy(&bases, packed(read) + first / 4, sizeof bases);
  bases >>= 2 * (first % 4);
  return strand == kForwardStrand ? reverse_bases(bases) >> (64 - 2 * count)
                                  : (bases ^ complement_) & low_bits(2 * count);
}

void ReadSet::unpack(ReadId read, Strand strand, std::vector<Base>& into) const {
  const uint32_t size = length(read);
  into.resize(size);
  if (strand == kForwardStrand) {
    unpack_bases(packed(read), 0, into);
  } else if (size < kPackedWordBases) {
    for (uint32_t at = 0; at < size; ++at)
      into[at] = packed_base(packed(read), size - 1 - at) ^ (complement_ & 3);
  } else {
    const uint32_t last = size - kPackedWordBases;
    for (uint32_t next = 0; next < size; next += kPackedWordBases) {
      const uint32_t at = std::min(next, last);
      unpack_word(reverse_bases(packed_word(packed(read), last - at) ^ complement_), &into[at]);
    }
  }
  if (!entries_[read].has_ambiguous) return;
  for (uint32_t at = 0; at < size; ++at)
    if (is_ambiguous(read, at)) into[strand == kForwardStrand ? at : size - 1 - at] = kAmbiguous;
}

}  // namespace shrew
