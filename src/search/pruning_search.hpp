#pragma once

#include <atomic>
#include <optional>

#include "core/gap_rules.hpp"
#include "index/index.hpp"
#include "index/sweep_needs.hpp"
#include "search/search_schemes.hpp"
#include "sweep/by_read.hpp"
#include "sweep/sweep.hpp"

namespace shrew {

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
  /// If this is more, the switch point follows what going on would cost, up to this. A branch with edits to
  /// spare would visit most of its rows many times over, and one with none soon loses those that are chance.
  /// So it is `text_switch` for one spare edit, and eight times that for each further one.
  uint64_t highest_text_switch = 0;
  /// The most branches that one read may open for each number of edits. 0: no limit.
  uint32_t max_partials = 0;
  /// Also report where an exact match came to an end. Such rows are good guesses if the limit strikes.
  bool report_dead_ends = false;
  Prunings prunings;
  /// If there are any, a branch also has to stay within the Stratum of its request.
  std::optional<GapRules> gap_rules{};
};

/// Asks for the alignments of a read with at most `edits` edits.
struct SearchRequest {
  ReadId read;
  uint8_t edits;
  SchemeKind scheme;
  Stratum stratum{};
  /// By strand: segments whose exact occurrences have all been seen already. Not with SchemeKind::kUneven.
  std::array<SegmentMask, 2> followed{};
  bool is_tandem = false;  ///< The read is of low complexity, so gapped branches go to the text early.
};

/// Forward rows that lead to candidate alignments, or a notice that the limit on branches has struck.
struct PartialMatch {
  enum class Kind : uint8_t {
    kOverflow,  ///< Matches with `edits` or more are an arbitrary part of the whole, and must be ignored.
    kMatch,
    kDeadEnd,
    kWhole,  ///< With GapRules: each row starts an alignment of the whole read with just `edits` mismatches.
  };

  Interval rows;
  ReadId read;
  int16_t offset;   ///< A row's position less a diagonal of the match.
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
  [[nodiscard]] uint64_t rough_key() const {
    return static_cast<uint64_t>(kind) << 48 | uint64_t{edits} << 40 | (low_bits(16) - length) << 24 |
           std::min(rows.count, low_bits(24));
  }
};

/// The bidirectional pruning search. Each search of a scheme matches one segment exactly, and extends it with
/// edits: to the left in the forward index, and to the right in the reverse index. Without GapRules, it also
/// finds the alignments that cover Ns of the reference, at one edit for each.
///
/// The limit on branches is counted for each number of edits. Branches with fewer edits than the first count
/// to overflow are never stopped, and that count overflows in any order of work. So what is left after
/// dropping the matches from there on is complete, and does not depend on the order of the sweep.
class PruningSearch {
 public:
  /// While it waits for its turn, and while it runs.
  static constexpr SweepNeeds kWaitingNeeds = sets_by_read(1);
  static constexpr SweepNeeds kNeeds =
      together({kWaitingNeeds, sweep_of(IndexFile::kForwardBwt, 4), sweep_of(IndexFile::kReverseBwt, 4)});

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
  const bool reports_edges_;
  const Engine::Claim claim_;
  ChunkQueues requests_;
};

}  // namespace shrew
