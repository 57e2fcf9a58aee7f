#pragma once

#include <optional>

#include "query/match_joiner.hpp"

namespace shrew {

struct MatchOptions {
  uint64_t least_length = 19;
  uint64_t least_count = 1;
  uint64_t most_sites = 0;     ///< Of each match, to locate.
  bool whole_queries = false;  ///< Look only for the query as a whole, whatever its length.
};

/// A super-maximal exact match of a query, on either strand.
struct Match {
  uint64_t begin;
  uint64_t end;
  uint64_t count;
  std::span<const Site> sites;  ///< Sorted.
};

/// Hears a query's matches in order, and then its end. Calls come from one thread.
class MatchSink {
 public:
  virtual ~MatchSink() = default;
  virtual void match(const Stretch& query, const Match& match) = 0;
  virtual void end_query(const Stretch& query) = 0;
};

/// Finds the matches of queries of any length, a batch at a time. Depth costs sweeps, so long queries are cut
/// into tiles that are searched side by side.
class MatchFinder {
 public:
  MatchFinder(Engine& engine, const MatchOptions& options)
      : engine_(engine), options_(options), joiner_(options.least_count) {}

  /// The memory that a finder needs for any batch, apart from the engine's.
  [[nodiscard]] static uint64_t fixed_bytes(const MatchOptions& options);
  /// What more it needs for each stretch of `length` bases.
  [[nodiscard]] static uint64_t stretch_bytes(uint64_t length);

  /// Only the last stretch may leave its query unfinished. The next batch must then begin with the rest of
  /// that query, from the returned offset in that stretch on.
  template <QueryIndex AnyIndex>
  size_t run(const AnyIndex& index, std::span<const Stretch> stretches, MatchSink& sink);

 private:
  Engine& engine_;
  const MatchOptions options_;
  MatchJoiner joiner_;
};

}  // namespace shrew
