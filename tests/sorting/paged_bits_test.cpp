#include "sorting/paged_bits.hpp"

#include <gmock/gmock.h>

#include "support/simulation.hpp"
#include "support/temp_dir.hpp"

namespace shrew::test {
namespace {

TEST(PagedBits, KeepWhatDoesNotFitInScratch) {
  const TempDir dir;
  Random random(1);
  std::vector<bool> expected(400'000);
  PagedBits bits(expected.size(), {.memory = 3 * kPageBytes, .scratch_dir = dir.path()});
  EXPECT_EQ(bits.memory_bytes(), 3 * kPageBytes);
  for (int count = 0; count < 2000; ++count) {
    const size_t bit = pick(random, 0, expected.size() - 50'000);
    expected[bit] = true;
    bits.set(bit);
  }
  for (size_t bit = 0; bit < expected.size(); ++bit) ASSERT_EQ(bits.test(bit), expected[bit]) << bit;
}

}  // namespace
}  // namespace shrew::test
