#pragma once

#include "search/search_plans.hpp"

namespace shrew {

/// Li and Durbin's lower bound D. Scans each searched strand from right to left, and each time the scanned
/// substring occurs nowhere, notes it in `plans` and starts afresh.
void find_absent_substrings(Engine& engine, const FmIndex& forward, const ReadSet& reads, SearchPlans& plans);

}  // namespace shrew
