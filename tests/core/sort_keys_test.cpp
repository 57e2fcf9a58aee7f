#include "core/sort_keys.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <vector>

namespace shrew::test {
namespace {

TEST(SortKeys, AgreesWithTheStandardSortAtEverySize) {
  std::mt19937_64 random(1);
  for (size_t size = 0; size < 300; ++size) {
    // The smaller masks give equal keys, on both sides of the top bit.
    for (const uint64_t mask : {UINT64_MAX, (uint64_t{1} << 63) + 15, uint64_t{1}, uint64_t{0}}) {
      std::vector<uint64_t> keys(size);
      for (uint64_t& key : keys) key = ~(random() & mask);
      std::vector<uint64_t> expected = keys;
      std::ranges::sort(expected);
      sort_keys(keys);
      ASSERT_EQ(keys, expected);
    }
  }
}

struct Rough {
  uint64_t key;
  uint64_t detail;

  bool operator==(const Rough&) const = default;
  bool operator<(const Rough& other) const {
    return key != other.key ? key < other.key : detail < other.detail;
  }
  [[nodiscard]] uint64_t rough_key() const { return key; }
};

TEST(SortByRoughKeys, AgreesWithTheStandardSortHoweverManyKeysTie) {
  std::mt19937_64 random(2);
  for (const size_t size : {0, 1, 2, 13, 33, 200, 1023, 1024, 1025}) {
    for (const unsigned bits : {0, 3, 9, 54}) {
      std::vector<Rough> items(size);
      for (Rough& item : items) item = {random() & low_bits(bits), random() % 50};
      std::vector<Rough> expected = items;
      std::sort(expected.begin(), expected.end());
      sort_by_rough_keys(std::span(items));
      ASSERT_EQ(items, expected) << size << " items, " << bits << " bits";
    }
  }
}

}  // namespace
}  // namespace shrew::test
