#include "index/syncmers.hpp"

#include "core/cpu.hpp"

namespace shrew {
namespace {

using HashLanes = uint32_t __attribute__((vector_size(32)));
using WordLanes = uint64_t __attribute__((vector_size(32)));
constexpr uint32_t kHashLanes = 8;
/// So many k-mers are judged at once.
constexpr uint32_t kMarkedAtOnce = 32;

/// At least 29 bases, the first lowest.
uint64_t bases_from(const std::byte* packed, uint64_t first) {
  uint64_t word = 0;
  std::memcpy(&word, packed + first / 4, sizeof word);
  return word >> 2 * (first % 4);
}

/// Hashes the eight inner words that start `bases`. Their reverse complements end `other_strand`.
void hash_inner_words(uint64_t bases, uint64_t other_strand, uint32_t* into) {
  constexpr uint32_t kMask = low_bits(2 * kInnerWordLength);
  constexpr uint64_t kLast = 64 - 2 * kInnerWordLength;
  // Each 64-bit lane makes two words: one in its low half, and the next in its high half.
  constexpr WordLanes kSteps = {0, 4, 8, 12};
  constexpr uint64_t kHighMask = uint64_t{kMask} << 32;
  const WordLanes one = WordLanes{} + bases;
  const WordLanes other = WordLanes{} + other_strand;
  const WordLanes forward_pairs = (one >> kSteps & kMask) | (one << (30 - kSteps) & kHighMask);
  const WordLanes reverse_pairs =
      (other >> (kLast - kSteps) & kMask) | (other << (kSteps + 2) >> (kLast - 32) & kHighMask);
  const auto forward = reinterpret_cast<HashLanes>(forward_pairs);
  const auto reverse = reinterpret_cast<HashLanes>(reverse_pairs);
  const HashLanes canonical = forward < reverse ? forward : reverse;
  const HashLanes hashes = (canonical ^ canonical >> 13 ^ 0x5BD1E995U) * 0x9E3779B1U;
  std::memcpy(into, &hashes, sizeof hashes);
}

/// A bit for each of the kMarkedAtOnce k-mers whose first inner words have these `hashes`.
uint32_t mark_syncmers(const uint32_t* hashes, uint32_t window) {
  HashLanes marks{};
  HashLanes bits = {1, 2, 4, 8, 16, 32, 64, 128};
  for (uint32_t done = 0; done < kMarkedAtOnce; done += kHashLanes, bits <<= kHashLanes) {
    const uint32_t* const middle = hashes + done + window / 2;
    HashLanes least = ~HashLanes{};
    HashLanes lanes;
    for (uint32_t distance = 1; distance <= window / 2; ++distance) {
      std::memcpy(&lanes, middle - distance, sizeof lanes);
      least = lanes < least ? lanes : least;
      std::memcpy(&lanes, middle + distance, sizeof lanes);
      least = lanes < least ? lanes : least;
    }
    std::memcpy(&lanes, middle, sizeof lanes);
    marks |= reinterpret_cast<HashLanes>(lanes < least) & bits;
  }
  const auto pairs = reinterpret_cast<WordLanes>(marks);
  const uint64_t both = pairs[0] | pairs[1] | pairs[2] | pairs[3];
  return static_cast<uint32_t>(both | both >> 32);
}

}  // namespace

std::span<Syncmer> SyncmerFinder::find(const std::byte* packed, uint64_t first, uint32_t count) {
  if (count < shape_.length) return {};
  if (hashes_.size() < count + 2 * kMarkedAtOnce) {
    hashes_ = std::vector<uint32_t>(count + 2 * kMarkedAtOnce);
    found_ = std::vector<Syncmer>(count / shape_.least_distance() + 1);
  }
  Syncmer* end = found_.data();
  run_for_this_cpu([&end, packed, first, count, shape = shape_, hashes = hashes_.data()] {
    for (uint32_t at = 0; at + kInnerWordLength <= count; at += 2 * kHashLanes) {
      const uint64_t bases = bases_from(packed, first + at);
      const uint64_t other_strand = reverse_bases(~bases);
      hash_inner_words(bases, other_strand, hashes + at);
      hash_inner_words(bases >> 2 * kHashLanes, other_strand << 2 * kHashLanes, hashes + at + kHashLanes);
    }
    const uint32_t kmers = count - shape.length + 1;
    Syncmer* next = end;
    for (uint32_t at = 0; at < kmers; at += 2 * kMarkedAtOnce) {
      uint64_t marks = mark_syncmers(hashes + at, shape.window());
      if (kmers - at > kMarkedAtOnce)
        marks |= uint64_t{mark_syncmers(hashes + at + kMarkedAtOnce, shape.window())} << kMarkedAtOnce;
      if (kmers - at < 2 * kMarkedAtOnce) marks &= low_bits(kmers - at);
      for (; marks != 0; marks &= marks - 1) {
        const uint32_t offset = at + std::countr_zero(marks);
        const uint64_t bases = bases_from(packed, first + offset);
        const uint64_t forward = bases & low_bits(2 * shape.length);
        const uint64_t reverse = reverse_bases(~bases) >> (64 - 2 * shape.length);
        *next++ = {shape.key_of(std::min(forward, reverse)), offset, reverse < forward};
      }
    }
    end = next;
  });
  return {found_.data(), end};
}

std::span<Syncmer> SyncmerFinder::find(const ReadSet& reads, ReadId read) {
  const std::span<Syncmer> all = find(reads.packed(read), 0, reads.length(read));
  if (!reads.has_ambiguous(read)) return all;
  return {all.begin(), std::remove_if(all.begin(), all.end(), [&](const Syncmer& syncmer) {
            return reads.count_ambiguous(read, syncmer.offset, syncmer.offset + shape_.length) > 0;
          })};
}

}  // namespace shrew
