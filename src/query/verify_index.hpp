#pragma once

#include <filesystem>

#include "core/observer.hpp"
#include "core/resources.hpp"

namespace shrew {

/// Checks every page of an index against its checksum. With `deep`, also checks that both FM-indices, their
/// samples and the seed table really describe the packed reference. Throws an Error that names the first
/// damage.
void verify_index(const std::filesystem::path& directory, bool deep, const Resources& resources,
                  Observer& observer);

}  // namespace shrew
