#include "core/read_set.hpp"

#include <algorithm>

#include "core/phred.hpp"

namespace shrew {

uint64_t ReadSet::most_reads(uint64_t bytes) {
  return std::min(round_down(bytes / kUsualBytesPerRead, kBlockReads), uint64_t{1} << kReadIdBits);
}

ReadSet::ReadSet(uint64_t bytes, Space space)
    : complement_(space == Space::kColors ? 0 : ~uint64_t{0}),
      bit_arrays_(space == Space::kConverted ? 3 : 2),
      most_entries_(most_reads(bytes)),
      most_words_(std::min((bytes - most_entries_ * sizeof(Entry)) / sizeof(uint64_t), low_bits(32))) {
  clear();
}

void ReadSet::clear() {
  entries_.clear();
  words_.assign(1, 0);
  block_sizes_.clear();
  entries_.reserve(most_entries_);
  words_.reserve(most_words_);
}

double ReadSet::fullness() const {
  return std::max(static_cast<double>(entries_.size()) / static_cast<double>(most_entries_),
                  static_cast<double>(words_.size()) / static_cast<double>(most_words_));
}

void ReadSet::shrink() {
  entries_.shrink_to_fit();
  words_.shrink_to_fit();
}

bool ReadSet::has_room(size_t more_blocks, uint64_t bases) const {
  const uint64_t most_words =
      bases / 32 + bit_arrays_ * (bases / 64) + (1 + bit_arrays_) * kBlockReads * more_blocks;
  return (blocks() + more_blocks) * kBlockReads <= most_entries_ && words_.size() + most_words <= most_words_;
}

void ReadSet::start_block() {
  entries_.resize(blocks() * kBlockReads);
  block_sizes_.push_back(0);
}

uint64_t* ReadSet::add_entry(Entry entry) {
  entry.first_word = words_.size() - 1;
  words_.resize(words_.size() + entry.words());
  entries_.push_back(entry);
  ++block_sizes_.back();
  return &words_[entry.first_word];
}

void ReadSet::save(ReadId read, std::string& to) const {
  to.append(reinterpret_cast<const char*>(&entries_[read]), sizeof(Entry));
  to.append(reinterpret_cast<const char*>(packed(read)), entries_[read].words() * sizeof(uint64_t));
}

ReadId ReadSet::restore(std::string_view& from) {
  Entry entry{};
  from.remove_prefix(from.copy(reinterpret_cast<char*>(&entry), sizeof entry));
  from.remove_prefix(from.copy(reinterpret_cast<char*>(add_entry(entry)), entry.words() * sizeof(uint64_t)));
  return entries_.size() - 1;
}

ReadId ReadSet::add(std::string_view letters, uint32_t hash, std::string_view qualities,
                    Conversion conversion) {
  // A sum, since the compiler turns other ways of saying this into a bit test, which it cannot vectorise.
  uint8_t plain = 1;
  for (const char letter : letters)
    plain &= static_cast<uint8_t>((letter == 'A') + (letter == 'C') + (letter == 'G') + (letter == 'T'));
  const bool ambiguous = plain == 0;

  const size_t base_words = divide_up(letters.size(), 32);
  uint64_t* const words = add_entry(
      Entry{0, hash, static_cast<uint16_t>(letters.size()), ambiguous, false, conversion, false, 0});
  size_t at = 0;
  for (uint64_t eight = 0; at + 8 <= letters.size(); at += 8) {
    std::memcpy(&eight, &letters[at], 8);
    // For A, C, G and T, bits 1 and 2 of the letter are the base in Gray code.
    words[at / 32] |= pack_low_bits(eight >> 1 ^ eight >> 2) << 2 * (at % 32);
  }
  for (; at < letters.size(); ++at) words[at / 32] |= uint64_t{base_of(letters[at]) & 3U} << 2 * (at % 32);
  for (at = 0; ambiguous && at < letters.size(); ++at)
    if (base_of(letters[at]) == kAmbiguous) words[base_words + at / 64] |= uint64_t{1} << at % 64;
  if (conversion != Conversion::kNone) convert_last(letters, conversion);
  if (qualities.size() == letters.size()) add_doubts(letters, qualities);
  return entries_.size() - 1;
}

void ReadSet::convert_last(std::string_view letters, Conversion conversion) {
  Entry& entry = entries_.back();
  for (uint64_t& word : std::span(words_).subspan(entry.first_word, divide_up(letters.size(), 32)))
    word = converted_word(word, conversion);
  const char kept = letter_of(base_before(conversion));
  size_t at = letters.find(kept);
  if (at == std::string_view::npos) return;
  entry.has_kept = true;
  const size_t first = words_.size() - 1;
  words_.resize(words_.size() + divide_up(letters.size(), 64));
  for (; at != std::string_view::npos; at = letters.find(kept, at + 1))
    words_[first + at / 64] |= uint64_t{1} << at % 64;
}

void ReadSet::unconvert(ReadId read, Strand strand, std::span<Base> bases) const {
  const std::span<const uint64_t> kept = kept_bits(read);
  for (size_t word = 0; word < kept.size(); ++word) {
    for (uint64_t left = kept[word]; left != 0; left &= left - 1) {
      const size_t at = 64 * word + std::countr_zero(left);
      bases[strand == kForwardStrand ? at : bases.size() - 1 - at] = base_before(conversion(read, strand));
    }
  }
}

void ReadSet::add_doubts(std::string_view letters, std::string_view qualities) {
  constexpr uint8_t kMostDoubtful = '!' + kMostDoubtfulQuality;
  uint8_t lowest = UINT8_MAX;
  uint8_t highest = 0;
  for (const uint8_t quality : qualities) {
    lowest = std::min(lowest, quality);
    highest = std::max(highest, quality);
  }
  // Qualities that are low and all alike were made up, as when a FASTA is turned into FASTQ.
  if (lowest > kMostDoubtful || lowest == highest) return;

  const size_t first = words_.size() - 1;
  words_.resize(words_.size() + divide_up(letters.size(), 64));
  double errors = 0;
  uint32_t count = 0;
  for (size_t from = 0; from < qualities.size(); from += 8) {
    constexpr uint64_t kOnes = 0x0101010101010101;
    uint64_t eight = 0x7F * kOnes;
    std::memcpy(&eight, &qualities[from], std::min<size_t>(8, qualities.size() - from));
    // Qualities are below 128, so the sum leaves the top bit clear in just the bytes that are doubtful.
    for (uint64_t left = ~(eight + (0x7F - kMostDoubtful) * kOnes) & 0x80 * kOnes; left != 0;
         left &= left - 1) {
      const size_t at = from + std::countr_zero(left) / 8;
      if (base_of(letters[at]) == kAmbiguous) continue;
      words_[first + at / 64] |= uint64_t{1} << at % 64;
      errors += odds_of(qualities[at] - '!');
      ++count;
    }
  }
  if (count == 0) return words_.resize(first + 1);
  constexpr double kMostDoubt = 0.7;  // At three in four, a base would say nothing at all.
  entries_.back().doubt = static_cast<uint8_t>(256 * std::min(kMostDoubt, errors / count));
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
