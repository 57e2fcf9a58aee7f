#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "core/sizes.hpp"

namespace shrew {

/// As `samtools depth` counts it: duplicates, secondaries and deleted bases are left out.
struct Depth {
  static constexpr std::array<uint32_t, 3> kLevels = {1, 10, 20};

  uint64_t genome_bases = 0;
  uint64_t sum = 0;
  std::array<uint64_t, kLevels.size()> bases_at_least{};
};

/// As in Picard's metrics. A read whose mate is unmapped counts as unpaired.
struct DuplicateCounts {
  uint64_t unpaired_reads = 0;
  uint64_t unpaired_duplicates = 0;
  uint64_t pairs = 0;
  uint64_t duplicate_pairs = 0;
};

/// What only shows once all records of an output are known.
struct OutputStats {
  std::optional<Depth> depth;                                      ///< If it is sorted.
  std::vector<std::pair<std::string, DuplicateCounts>> libraries;  ///< If duplicates are marked.
  bool lacks_barcodes = false;                                     ///< No read had the tag that was named.

  [[nodiscard]] std::string save() const;
  [[nodiscard]] static OutputStats restore(std::string_view state);
};

}  // namespace shrew
