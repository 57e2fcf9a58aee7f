#pragma once

#include "construct/build_index.hpp"

namespace shrew {

/// Adds the seed table to an index that lacks it, within `resources`. `index` is a directory or a pack
/// (index/pack.hpp). At every moment it is the whole old index or the whole new one, and whoever has the old
/// one open can go on. After a failure, the same call resumes. Throws Error.
BuildReport upgrade_index(const std::filesystem::path& index, const Resources& resources, Observer& observer);

}  // namespace shrew
