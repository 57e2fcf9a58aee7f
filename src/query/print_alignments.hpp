#pragma once

#include "query/query_session.hpp"
#include "query/sw_hit.hpp"

namespace shrew {

struct PafOptions {
  uint64_t most_sites = 1;  ///< Of each hit. Those after the first go into a tag.
  bool unaligned = false;   ///< Print a line for a query without a hit too.
  bool sequence = false;    ///< Add the reference's bases as a tag.
};

/// Runs `shrew sw`.
QueryReport print_alignments(const QuerySession::Context& context, const SwOptions& options,
                             const PafOptions& paf);

struct WindowOptions {
  uint32_t length = 101;
  uint32_t step = 50;
};

/// Runs `shrew hapdiv`.
QueryReport print_diversity(const QuerySession::Context& context, const SwOptions& options,
                            WindowOptions windows);

}  // namespace shrew
