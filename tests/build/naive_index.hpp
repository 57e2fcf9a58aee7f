#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "index/manifest.hpp"

namespace shrew::test {

struct NamedSequence {
  std::string name;
  std::string letters;
};

using Sequences = std::vector<NamedSequence>;

/// Decodes every file of `index` and compares it with what sorting the suffixes of `contigs` directly gives.
void expect_naive_index(const std::filesystem::path& index, const Sequences& contigs);

}  // namespace shrew::test
