#pragma once

#include <atomic>
#include <optional>

#include "index/index.hpp"
#include "search/seed_layout.hpp"
#include "sweep/by_read.hpp"
#include "sweep/sweep.hpp"

namespace shrew {

/// The most edits that a search allows, which needs one segment more.
inline constexpr uint32_t kMaxEdits = kMaxSegments - 1;

/// Each saves work and loses no hit. They can be turned off one by one to test just that.
struct Prunings {
  bool branch_where_interval_shrinks = true;
  bool no_wasteful_error_pairs = true;
  bool earlier_segments_hold_errors = true;
  bool lower_bound = true;
  bool last_error_depth_first = true;
};

struct PruningOptions {
  uint32_t most_edits = 0;  ///< Of any request.
  /// An interval of at most this many rows is handed over for verification in the text. 0: never.
  uint32_t text_switch = 4;
  /// Past the exact segment, a branch with edits to spare would visit most of its rows many times over, so
  /// its switch point rises sixteenfold for each, up to this.
  uint64_t highest_text_switch = 0;
  /// The most branches that one read may open for each number of edits. 0: no limit.
  uint32_t max_partials = 0;
  /// Also report where an exact match came to an end. Such rows are good guesses if the limit strikes.
  bool report_dead_ends = false;
  Prunings prunings;
};

/// Asks for the alignments of a read with at most `edits` edits that match one of `searched` exactly.
struct SearchRequest {
  ReadId read;
  uint8_t edits;
  uint8_t segments;
  std::array<SegmentMask, 2> searched;  ///< By strand.
  std::array<SegmentMask, 2> followed;  ///< Segments whose exact occurrences have all been seen already.
};

/// Forward rows that lead to candidate alignments, or a notice that the limit on branches has struck.
struct PartialMatch {
  enum class Kind : uint8_t {
    kOverflow,  ///< Matches with `edits` or more are an arbitrary part of the whole, and must be ignored.
    kMatch,
    kDeadEnd,
  };

  Interval rows;
  ReadId read;
  int16_t offset;   ///< A row's position less the diagonal of the exact segment.
  uint16_t length;  ///< Of the part of the read that is matched.
  Kind kind;
  uint8_t edits;
  Strand strand;
  uint8_t segment;

  /// Notices first, then by rising edits, the longest first.
  bool operator<(const PartialMatch& other) const {
    return std::tie(kind, edits, other.length, rows.count, rows.first, strand, offset, segment) <
           std::tie(other.kind, other.edits, length, other.rows.count, other.rows.first, other.strand,
                    other.offset, other.segment);
  }
};

/// The segmented bidirectional pruning search. Each searched segment is matched exactly, extended with errors
/// to the read's left end in the forward index, and then to its right end in the reverse index.
///
/// The limit on branches is counted for each number of edits. Branches with fewer edits than the first count
/// to overflow are never stopped, and that count overflows in any order of work. So what is left after
/// dropping the matches from there on is complete, and does not depend on the order of the sweep.
class PruningSearch {
 public:
  /// Requests are run in groups whose plans fit `plan_bytes`.
  PruningSearch(Engine& engine, const Index& index, const ReadSet& reads, const PruningOptions& options,
                uint64_t plan_bytes);

  void add(ThreadId thread, const SearchRequest& request);
  void run(ByRead<PartialMatch>& matches);

 private:
  class Group;

  Engine& engine_;
  const Index& index_;
  const ReadSet& reads_;
  const PruningOptions options_;
  const uint64_t plan_bytes_;
  ChunkQueues requests_;
};

}  // namespace shrew
