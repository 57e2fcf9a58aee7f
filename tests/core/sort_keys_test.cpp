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

}  // namespace
}  // namespace shrew::test
