#pragma once

#include <array>

#include "sam/records.hpp"

namespace shrew {

/// The methylation calls in records' XM tags.
struct MethylationCounts {
  static constexpr std::array<std::string_view, 3> kContexts = {"CpG", "CHG", "CHH"};
  static constexpr size_t kCycles = 300;

  /// Unmethylated, and methylated.
  std::array<std::array<uint64_t, 2>, kContexts.size()> by_context{};
  /// The same for CpG, by mate and by the place in the read as it was sequenced.
  std::array<std::array<std::array<uint32_t, 2>, kCycles>, 2> by_cycle{};

  /// Returns the number of bases that are converted, and so differ from the reference.
  uint32_t count(const OutputRecord& record);
  MethylationCounts& operator+=(const MethylationCounts& other);
};

}  // namespace shrew
