#pragma once

#include <algorithm>
#include <cstdint>

namespace shrew {

/// What `bwa aln` asks of an alignment's gaps, and how it ranks alignments. The defaults are its own.
struct GapRules {
  static constexpr uint32_t kMostGaps = 7;

  uint32_t most_gaps = 1;
  /// If not 0, the gaps may have so many bases in all beyond their first, and those are no differences.
  uint32_t most_extensions = 0;
  uint32_t end_distance = 5;  ///< See least_bases_beyond().
  uint32_t mismatch_penalty = 3;
  uint32_t open_penalty = 11;  ///< For the first base of a gap.
  uint32_t extend_penalty = 4;
  uint32_t least_end_distance = 1;  ///< What the CIGAR needs, whatever `end_distance` says.

  /// How many of the read's bases must lie between a gap and one end. bwa asks for one fewer at the 5' end.
  [[nodiscard]] uint32_t least_bases_beyond(bool at_5_prime) const {
    return std::max(least_end_distance, end_distance - (at_5_prime && end_distance > 0 ? 1 : 0));
  }
  [[nodiscard]] uint32_t penalty(uint32_t mismatches, uint32_t gaps, uint32_t gap_bases) const {
    return mismatch_penalty * mismatches + open_penalty * gaps + extend_penalty * (gap_bases - gaps);
  }
  [[nodiscard]] uint32_t differences(uint32_t mismatches, uint32_t gaps, uint32_t gap_bases) const {
    return mismatches + (most_extensions > 0 ? gaps : gap_bases);
  }
  [[nodiscard]] bool allows(uint32_t gaps, uint32_t gap_bases) const {
    return gaps <= most_gaps && (most_extensions == 0 || gap_bases - gaps <= most_extensions);
  }
};

/// At most so many differences lie in a read's first bases, if it is longer than those.
struct SeedRule {
  uint32_t length = 32;
  uint32_t most_differences = 2;

  /// How many of a read's first bases that applies to. bwa leaves out the seed's last base.
  [[nodiscard]] uint32_t limited_bases(uint32_t read_length) const {
    return read_length > length && length > 0 ? length - 1 : 0;
  }
};

inline constexpr SeedRule kNoSeedRule = {0, 0};

/// The alignments of one read that are wanted.
struct Stratum {
  uint16_t most_penalty = 0;
  uint8_t most_differences = 0;

  [[nodiscard]] bool holds(const GapRules& rules, uint32_t mismatches, uint32_t gaps,
                           uint32_t gap_bases) const {
    return rules.allows(gaps, gap_bases) && rules.penalty(mismatches, gaps, gap_bases) <= most_penalty &&
           rules.differences(mismatches, gaps, gap_bases) <= most_differences;
  }
};

}  // namespace shrew
