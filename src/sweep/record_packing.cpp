#include "sweep/record_packing.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

namespace shrew {
namespace {

constexpr size_t kMostWords = 8;
using Words = std::array<uint64_t, kMostWords>;

/// Each page starts with this. The varying bits of its records follow.
struct Header {
  uint32_t records;
  uint32_t record_bytes;
  Words common;   ///< The bits that are set in all records.
  Words varying;  ///< Those that are set in some.
};

/// The bits of a page that hold records. Its last word is spare, so that any field takes one load.
constexpr uint64_t kPageBits = 8 * (kPageBytes - sizeof(Header) - sizeof(uint64_t));

/// The stretches of varying bits.
class Fields {
 public:
  struct Field {
    uint64_t mask;
    uint8_t word;
    uint8_t shift;
    uint8_t width;
  };

  explicit Fields(const Words& varying) {
    constexpr int kWidest = 56;  // With up to seven bits before it, a field still fits a word.
    for (uint8_t word = 0; word < kMostWords; ++word) {
      // Bridging a gap of one or two bits takes less time than another field.
      const uint64_t bits = varying[word];
      for (uint64_t left = bits | (bits << 1 & (bits >> 1 | bits >> 2)) | (bits << 2 & bits >> 1);
           left != 0;) {
        const auto shift = static_cast<uint8_t>(std::countr_zero(left));
        const auto width = static_cast<uint8_t>(std::min(std::countr_one(left >> shift), kWidest));
        fields_[count_++] = {low_bits(width), word, shift, width};
        left &= ~(low_bits(width) << shift);
        bits_ += width;
      }
    }
  }

  [[nodiscard]] std::span<const Field> all() const { return std::span(fields_).first(count_); }
  [[nodiscard]] uint64_t bits() const { return bits_; }

 private:
  std::array<Field, 17 * kMostWords> fields_;
  size_t count_ = 0;
  uint64_t bits_ = 0;
};

uint64_t word_at(const std::byte* bytes) {
  uint64_t word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

Header describe(std::span<std::byte* const> chunks, uint32_t chunk_bytes, uint32_t record_bytes) {
  Header header{0, record_bytes, {}, {}};
  for (size_t word = 0; word < record_bytes / sizeof(uint64_t); ++word) {
    uint64_t in_all = ~uint64_t{0};
    uint64_t in_any = 0;
    for (const std::byte* chunk : chunks) {
      for (size_t at = word * sizeof(uint64_t); at < chunk_bytes; at += record_bytes) {
        in_all &= word_at(chunk + at);
        in_any |= word_at(chunk + at);
      }
    }
    header.common[word] = in_all;
    header.varying[word] = in_any ^ in_all;
  }
  return header;
}

}  // namespace

size_t pack_records(std::span<std::byte* const> chunks, uint32_t chunk_bytes, uint32_t record_bytes) {
  if (record_bytes % sizeof(uint64_t) != 0 || record_bytes > sizeof(Words)) return 0;
  Header header = describe(chunks, chunk_bytes, record_bytes);
  const Fields fields(header.varying);
  const uint64_t in_chunk = chunk_bytes / record_bytes;
  const uint64_t in_page = kPageBits / std::max<uint64_t>(1, fields.bits());
  // A page then holds more than a chunk does, so it can take the place of one that has been read.
  if (divide_up(chunks.size() * in_chunk, in_page) * 8 > chunks.size() * 7) return 0;

  std::array<std::byte, kPageBytes> page{};
  size_t pages = 0;
  std::byte* next = &page[sizeof header];
  uint64_t pending = 0;
  unsigned pending_bits = 0;
  const auto close_page = [&] {
    std::memcpy(page.data(), &header, sizeof header);
    std::ranges::copy(page, chunks[pages++]);
    next = &page[sizeof header];
    pending = pending_bits = header.records = 0;
  };
  for (const std::byte* chunk : chunks) {
    for (const std::byte* record = chunk; record < chunk + chunk_bytes; record += record_bytes) {
      for (const Fields::Field& field : fields.all()) {
        pending |= (word_at(record + field.word * sizeof(uint64_t)) >> field.shift & field.mask)
                   << pending_bits;
        pending_bits += field.width;
        std::memcpy(next, &pending, sizeof pending);
        next += pending_bits / 8;
        pending >>= pending_bits & ~7U;
        pending_bits %= 8;
      }
      if (++header.records == in_page) close_page();
    }
  }
  if (header.records > 0) close_page();
  return pages;
}

void unpack_records(const std::byte* page, const std::function<void(std::span<const std::byte>)>& visit) {
  Header header{};
  std::memcpy(&header, page, sizeof header);
  const Fields fields(header.varying);
  const size_t words = header.record_bytes / sizeof(uint64_t);
  std::array<uint64_t, kPageBytes / sizeof(uint64_t)> chunk;
  for (size_t done = 0, count = 0; done < header.records; done += count) {
    count = std::min(header.records - done, chunk.size() / words);
    for (size_t word = 0; word < words; ++word)
      for (size_t i = 0; i < count; ++i) chunk[i * words + word] = header.common[word];
    uint64_t first_bit = 8 * sizeof header + done * fields.bits();
    for (const Fields::Field field : fields.all()) {
      for (size_t i = 0, bit = first_bit; i < count; ++i, bit += fields.bits())
        chunk[i * words + field.word] |= (word_at(page + bit / 8) >> bit % 8 & field.mask) << field.shift;
      first_bit += field.width;
    }
    visit(std::as_bytes(std::span(chunk).first(count * words)));
  }
}

}  // namespace shrew
