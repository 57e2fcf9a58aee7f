#pragma once

#include "runs/run_bwt.hpp"

namespace shrew {

/// Sets each of `ranks` to the number of suffixes in `bwt` that are smaller than the one which starts at that
/// symbol of the stream. `pivot_row` is the row of the suffix before the first.
void rank_suffixes(Engine& engine, const RunBwt& bwt, Row pivot_row, std::span<const Symbol> symbols,
                   std::span<Row> ranks);

}  // namespace shrew
