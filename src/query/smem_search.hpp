#pragma once

#include <functional>
#include <vector>

#include "query/occurrences.hpp"

namespace shrew {

/// A super-maximal exact match within one of the strings of a search.
struct StringMatch {
  uint32_t read;  ///< The string's number.
  uint32_t begin;
  uint32_t end;
  StrandRows rows;

  bool operator<(const StringMatch& other) const { return begin < other.begin; }
};

/// The memory of a search for each string, apart from its place in the queues.
inline constexpr size_t kSmemStringBytes = 104;

/// Gagie's search for long super-maximal exact matches, on both strands, in many strings at once.
///
/// From each possible start it first searches backward from the end of the shortest match that would count.
/// A failure then rules out every start up to that base, so short matches are never looked at in full.
template <QueryIndex AnyIndex>
class SmemSearch {
 public:
  using Report = std::function<void(ThreadId, const StringMatch&)>;

  /// A match occurs at least `least_count` times. Sets memory aside for `strings`.
  SmemSearch(Engine& engine, const AnyIndex& index, uint64_t least_count, size_t strings);

  /// Strings are numbered from 0. With a `least_length` of their own length, the search just counts them.
  void add(Bases string, uint64_t least_length);
  void run(const Report& report);

 private:
  /// The match [begin, end) of one string, and how it is growing.
  struct Cursor {
    const Base* bases;
    uint32_t length;
    uint32_t least_length;
    uint32_t begin = 0;
    uint32_t end = 0;
    uint32_t leftmost = 0;  ///< No new match begins before this.
    bool rightward = false;
    Base next_base = 0;
    Occurrences found{};
    BiInterval longer_forward_strand{};  ///< Waits here while the other strand takes the same step.
  };
  static_assert(sizeof(Cursor) == kSmemStringBytes);

  struct Task {
    uint64_t first;
    uint64_t count : kCoordinateBits;  ///< It only steers fetching, so it may wrap.
    uint64_t string : 64 - kCoordinateBits;
  };

  [[nodiscard]] bool restart(Cursor& cursor, uint32_t leftmost, uint64_t end) const;
  [[nodiscard]] bool stop_growing(ThreadId thread, uint32_t string);
  void proceed(ThreadId thread, uint32_t string);
  void file(ThreadId thread, uint32_t string, Strand strand);
  void step(ThreadId thread, uint32_t string, Direction lap, FileView& bwt);

  Engine& engine_;
  const AnyIndex& index_;
  const uint64_t least_count_;
  const Report* report_ = nullptr;
  std::vector<Cursor> cursors_;
  std::array<Sweep<Task>, 2> sweeps_;  ///< By Direction. One BWT for both takes only the first.
};

}  // namespace shrew
