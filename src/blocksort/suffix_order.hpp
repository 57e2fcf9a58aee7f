#pragma once

#include <unordered_map>
#include <vector>

#include "blocksort/sort_text.hpp"

namespace shrew {

/// How one suffix relates to another.
struct Comparison {
  uint64_t shared;  ///< The bases that both start with. Separators never match.
  bool greater;     ///< Meaningless if `shared` reached the limit of the comparison.
};

/// Compares suffixes of a SortText directly, a word at a time.
class SuffixComparer {
 public:
  static constexpr uint64_t kWindowSymbols = 256 * kKiB;
  static constexpr uint64_t kMemoryBytes = 2 * TextWindow::memory_bytes(kWindowSymbols);
  static constexpr uint64_t kNoLimit = UINT64_MAX;

  explicit SuffixComparer(const SortText& text) : left_(text, kWindowSymbols), right_(text, kWindowSymbols) {}

  /// Compares suffix `left` with another, given that they share `known` bases, and stops at `limit` shared.
  /// Symbols that the windows `near_left` and `near_right` hold are taken from there.
  [[nodiscard]] Comparison compare(Offset left, Offset right, uint64_t known, uint64_t limit,
                                   TextWindow* near_left = nullptr, TextWindow* near_right = nullptr);

 private:
  TextWindow left_;
  TextWindow right_;
};

/// The suffix that follows a block. Comparisons that run past the block's end come down to whether some
/// suffix is greater than this one. The published methods keep that bit for every suffix on disk, and rewrite
/// it for every block. Few of the bits are ever needed, so here they are worked out on demand.
class Pivot {
 public:
  static constexpr uint64_t kMemoryBytes = SuffixComparer::kMemoryBytes + 128 * kKiB;

  /// The long matches with the pivot that one backward scan has met. In a tandem array each suffix runs into
  /// the match before it, which saves comparing to the array's end again, as in the Z algorithm.
  class Matches {
    friend Pivot;
    struct Match {
      Offset offset;
      Comparison with_pivot;
    };
    /// The nearest last. Lengths fall, with at most one for each power of two.
    std::vector<Match> stack_;
  };

  Pivot(const SortText& text, Offset offset);

  [[nodiscard]] SymbolWord first_symbols() { return head_.at(offset_); }
  /// Whether suffix `offset` is the greater. It must be lower than the last offset given with `matches`.
  [[nodiscard]] bool is_exceeded_by(Offset offset, TextWindow& window, Matches& matches);

 private:
  [[nodiscard]] Comparison compare(Offset offset, TextWindow& window, const Matches& matches);
  /// The pivot compared with the suffix `shift` further on.
  [[nodiscard]] Comparison compare_shifted(uint64_t shift);

  Offset offset_;
  TextWindow head_;
  SuffixComparer comparer_;
  std::unordered_map<uint64_t, Comparison> shifted_;
};

}  // namespace shrew
