#include "index/seed_format.hpp"

namespace shrew {
namespace {

constexpr uint64_t kSyncmersPerBucket = 4;
constexpr uint64_t kMostBuckets = low_bits(kSeedKeyBits - kFingerprintBits);
/// So that a bound can number any slot of a page.
constexpr uint32_t kLeastPlaceBits = 24;
static_assert(kPageBytes * 8 / (kLeastPlaceBits + kFingerprintBits) <= 1 << kBoundBits);
/// One load gives a syncmer, and one extent a list.
constexpr uint32_t kLongestSyncmer = 29;
constexpr uint32_t kLongestList = 4096;

uint32_t place_bits_for(uint64_t positions) {
  return std::max<uint32_t>(kLeastPlaceBits, std::bit_width(positions) + 1);
}

/// In a larger genome, places take more bits, and too many short k-mers occur by chance.
uint32_t length_for(uint64_t bases, Space space) {
  if (space != Space::kConverted) return bases >> 32 == 0 ? 19 : 21;
  return bases >> 30 == 0 ? 23 : bases >> 33 == 0 ? 25 : 27;
}

}  // namespace

SeedShape SeedShape::choose(uint64_t positions, uint64_t bases, Space space) {
  SeedShape shape;
  shape.length = length_for(bases, space);
  shape.most_places = 1024;
  shape.place_bits = place_bits_for(positions);
  shape.buckets = std::min(bases / shape.window() / kSyncmersPerBucket + 1, kMostBuckets);
  return shape;
}

bool SeedShape::suits(uint64_t positions) const {
  return length > kInnerWordLength && length <= kLongestSyncmer && length % 2 == 1 &&
         most_places >= kMostPagePlaces && most_places <= kLongestList &&
         place_bits == place_bits_for(positions) && buckets <= kMostBuckets && pages >= 1 &&
         pages <= buckets && listed_places <= positions && frequent_keys <= positions / most_places;
}

uint64_t SeedShape::expected_bytes(uint64_t bases) const {
  const uint64_t bytes = (bases / window() * slot_bits() + buckets * kBoundBits) / 8;
  return bytes + bytes / 100;  // For the ends of pages, the directory and the checksums.
}

}  // namespace shrew
