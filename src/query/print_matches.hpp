#pragma once

#include "query/match_finder.hpp"
#include "query/query_session.hpp"

namespace shrew {

/// What is printed of the matches.
struct MatchOutput {
  enum class Kind { kMatches, kGaps, kCoverage, kCounts };

  Kind kind = Kind::kMatches;
  uint64_t least_gap = 1;
};

/// Runs `shrew smem` or `shrew count`.
QueryReport print_matches(const QuerySession::Context& context, MatchOptions options, MatchOutput output);

}  // namespace shrew
