#pragma once

#include <algorithm>
#include <array>
#include <bit>

#include "core/sizes.hpp"

namespace shrew {

// Conversions between odds and the Phred scale. They use a table and not the maths library, whose last digit
// may depend on the CPU.

inline constexpr int kPhredSteps = 4;

inline constexpr std::array<double, 256 * kPhredSteps> kOddsOfPhred = [] {
  constexpr double kOneStep = 0.9440608762859234;  // 10 ^ (-1 / 40)
  std::array<double, 256 * kPhredSteps> table{1};
  for (size_t i = 1; i < table.size(); ++i) table[i] = table[i - 1] * kOneStep;
  return table;
}();

/// 10 ^ (-phred / 10), for `phred` of 0 or more.
[[nodiscard]] inline double odds_of(double phred) {
  return kOddsOfPhred[static_cast<size_t>(
      std::clamp(phred * kPhredSteps + 0.5, 0.0, kOddsOfPhred.size() - 1.0))];
}

/// -10 log10(odds), and 0 for odds of 1 or more.
[[nodiscard]] inline double phred_of(double odds) {
  if (!(odds < 1)) return 0;
  if (odds < kOddsOfPhred.back()) return static_cast<double>(kOddsOfPhred.size()) / kPhredSteps;
  // A double's bits run with its logarithm, to within a tenth of a binary digit. That is two steps short of
  // the answer or so, and never beyond it.
  constexpr double kStepsPerBit = 12.0411 / static_cast<double>(uint64_t{1} << 52);
  const auto bits = static_cast<double>(std::bit_cast<int64_t>(1.0) - std::bit_cast<int64_t>(odds));
  auto steps = static_cast<int>(std::max(0.0, bits * kStepsPerBit - 1));
  while (kOddsOfPhred[steps] > odds) ++steps;
  return static_cast<double>(steps) / kPhredSteps;
}

/// How much less likely each further mismatch makes an alignment, going by the errors that the read has
/// shown. Their rate is drawn towards 1%, so that a perfect read is not taken to be infallible.
[[nodiscard]] inline double phred_per_mismatch(double errors, double bases) {
  return phred_of((errors + 0.5) / (bases + 50) / 3);
}

inline constexpr uint8_t kMostMapq = 60;

/// `odds` are those of all competitors against the choice. By convention, a tie gives 0 and not 3.
[[nodiscard]] inline uint8_t mapq_against(double odds) {
  return static_cast<uint8_t>(odds >= 1 ? 0 : std::min<double>(kMostMapq, phred_of(odds / (1 + odds))));
}

}  // namespace shrew
