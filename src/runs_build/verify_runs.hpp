#pragma once

#include <filesystem>

#include "core/observer.hpp"
#include "core/resources.hpp"

namespace shrew {

/// The format has no checksums, so this walks the whole BWT, and compares what it finds with the .ssa and the
/// list of names, where they are present. Throws an Error that names the first damage.
void verify_runs(const std::filesystem::path& fmd, Resources resources, Observer& observer);

}  // namespace shrew
