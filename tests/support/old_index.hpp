#pragma once

#include <filesystem>

namespace shrew::test {

/// Takes the index in this directory back to format 1.
void drop_seed_table(const std::filesystem::path& index);

}  // namespace shrew::test
