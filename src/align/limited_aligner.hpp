#pragma once

#include <array>
#include <optional>
#include <vector>

#include "align/alignment.hpp"
#include "core/gap_rules.hpp"

namespace shrew {

/// Aligns a whole read from a given start under the rules of `bwa aln`. Those limit counts of several kinds
/// at once, which no single matrix can hold.
class LimitedAligner {
 public:
  struct Result {
    uint32_t penalty;
    uint32_t differences;
    uint32_t mismatches;
    uint32_t gaps;
    uint32_t gap_bases;
    int drift;  ///< Deleted bases less inserted ones.
  };

  /// As `least_edits`, it rules out gaps.
  static constexpr uint32_t kNoGaps = UINT32_MAX;

  LimitedAligner(const GapRules& rules, SeedRule seed) : rules_(rules), seed_(seed) {}

  /// The alignment in `stratum` with the least penalty, with its gaps as far left as they may be. The read's
  /// first base faces the first of `text`. The caller may know that any alignment with gaps has
  /// `least_edits`.
  [[nodiscard]] std::optional<Result> align(Bases read, Strand strand, Bases text, Stratum stratum,
                                            uint32_t least_edits = 0);
  /// Moves each gap of the last one to the leftmost place with the fewest mismatches. As in bwa, the limits
  /// no longer hold for this, or a gap's place would depend on where its read starts.
  void settle_gaps(Bases read, Bases text);
  /// Of the last one.
  void write_cigar(uint32_t read_length, std::vector<uint32_t>& cigar) const;

 private:
  struct Gap {
    uint16_t after;  ///< So many of the read's bases.
    int16_t drift;

    auto operator<=>(const Gap&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm.
  };
  /// An alignment of the read's first bases.
  struct Path {
    int16_t drift = 0;
    uint8_t gap_count = 0;
    uint8_t gap_bases = 0;
    uint8_t in_seed = 0;
    CigarOp last = kMatchOp;
    uint8_t mismatches = 0;
    std::array<Gap, GapRules::kMostGaps> gaps{};

    auto operator<=>(const Path&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm.
  };

  [[nodiscard]] bool is_in_seed(uint32_t base) const { return base >= seed_begin_ && base < seed_end_; }
  [[nodiscard]] bool is_allowed(const Path& path) const;
  [[nodiscard]] bool widen_gap(Path& path, CigarOp op, uint32_t row, bool in_seed) const;
  [[nodiscard]] std::optional<Path> without_gaps(Bases read, Bases text) const;
  [[nodiscard]] std::optional<Path> with_gaps(Bases read, Bases text);
  [[nodiscard]] Result result_of(const Path& path) const;

  GapRules rules_;
  SeedRule seed_;
  Stratum stratum_;
  uint32_t seed_begin_ = 0;
  uint32_t seed_end_ = 0;
  uint32_t least_before_ = 0;  ///< Bases before a gap, and after it.
  uint32_t least_after_ = 0;
  Path best_;
  std::vector<Path> paths_;
  std::vector<Path> longer_;
};

/// The most edits, and the most bases in gaps, that an alignment of a stratum can have.
struct StratumReach {
  StratumReach(const GapRules& rules, Stratum stratum);

  uint32_t edits = 0;
  uint32_t edits_with_gaps = 0;
  uint32_t gap_bases = 0;
};

}  // namespace shrew
