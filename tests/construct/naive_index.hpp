#pragma once

#include <filesystem>

#include "index/manifest.hpp"
#include "support/simulation.hpp"

namespace shrew::test {

/// Decodes every file of `index` and compares it with what sorting the suffixes of `contigs` directly gives.
void expect_naive_index(const std::filesystem::path& index, const Sequences& contigs);

}  // namespace shrew::test
