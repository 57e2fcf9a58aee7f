#include "core/phred.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace shrew {
namespace {

TEST(Phred, IsTheFirstStepOfTheTableThatTheOddsReach) {
  for (size_t step = 0; step < kOddsOfPhred.size(); ++step) {
    const double odds = kOddsOfPhred[step];
    ASSERT_EQ(phred_of(odds) * kPhredSteps, step);
    ASSERT_EQ(phred_of(std::nextafter(odds, 2.0)) * kPhredSteps, step);
    ASSERT_EQ(phred_of(std::nextafter(odds, 0.0)) * kPhredSteps, step + 1);
    ASSERT_NEAR(phred_of(odds), -10 * std::log10(odds), 1e-9);
  }
  EXPECT_EQ(phred_of(7), 0);
  EXPECT_EQ(phred_of(0), 256);
}

}  // namespace
}  // namespace shrew
