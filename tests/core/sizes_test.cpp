#include "core/sizes.hpp"

#include <gtest/gtest.h>

#include "core/error.hpp"

namespace shrew {
namespace {

TEST(Sizes, ReadsTheUsualSpellings) {
  EXPECT_EQ(parse_size("192M"), 192 * kMiB);
  EXPECT_EQ(parse_size("1.5g"), 1536 * kMiB);
  EXPECT_EQ(parse_size("2GiB"), 2 * kGiB);
  EXPECT_EQ(parse_size("64MB"), 64 * kMiB);
  EXPECT_EQ(parse_size("4096"), 4096U);
}

TEST(Sizes, RefusesWhatIsNoSize) {
  for (const char* text : {"", "M", "-1G", "0", "12X", "1GG", "nan", "inf", "99999999999T"})
    EXPECT_THROW((void)parse_size(text), UsageError) << text;
}

TEST(Sizes, FormattedSizeIsNeverTooSmall) {
  for (uint64_t bytes = 1; bytes < 100 * kGiB; bytes = bytes * 3 / 2 + 1)
    EXPECT_GE(parse_size(format_size(bytes)), bytes);
  EXPECT_EQ(format_size(48 * kMiB), "48M");
}

}  // namespace
}  // namespace shrew
