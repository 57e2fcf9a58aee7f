#pragma once

#include <functional>

#include "index/index.hpp"

namespace shrew {

/// What check_seed_table needs.
[[nodiscard]] uint64_t seed_check_bytes(const SeedShape& shape);

/// Checks that looking up the text's syncmers gives all their places and counts, and that the table holds
/// nothing else. Throws an Error at a difference.
void check_seed_table(const Index& index, const std::function<void(double fraction)>& on_progress);

}  // namespace shrew
