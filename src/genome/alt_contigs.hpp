#pragma once

#include <filesystem>

#include "core/observer.hpp"
#include "index/reference.hpp"

namespace shrew {

/// The list of ALT contigs beside `index`, or beside a symbolic link by which `reference` led to that
/// index. Empty if there is none.
[[nodiscard]] std::filesystem::path find_alt_list(const std::filesystem::path& reference,
                                                  const std::filesystem::path& index);

/// Marks the contigs that the first column of `list` names. As in bwa, lines that start with @ and names that
/// the reference lacks are passed over.
void mark_alt_contigs(const std::filesystem::path& list, Reference& reference, Observer& observer);

/// For a reference without such a list.
void warn_of_unmarked_alts(const std::filesystem::path& directory, const Reference& reference,
                           Observer& observer);

}  // namespace shrew
