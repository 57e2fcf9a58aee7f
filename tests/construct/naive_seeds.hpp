#pragma once

#include <filesystem>
#include <optional>

#include "index/syncmers.hpp"
#include "support/simulation.hpp"

namespace shrew::test {

/// What docs/index-format.md makes of the k-mer at `offset`, worked out letter by letter.
[[nodiscard]] std::optional<Syncmer> naive_syncmer(const SeedShape& shape, std::string_view letters,
                                                   size_t offset);

/// Looks up every syncmer of `contigs`, and compares the answers with a scan.
void expect_naive_seeds(const std::filesystem::path& index, const Sequences& contigs);

}  // namespace shrew::test
