#pragma once

#include <filesystem>

#include "core/observer.hpp"
#include "core/resources.hpp"
#include "index/index.hpp"

namespace shrew {

/// The index that `path` names: itself, or for a FASTA the one beside it, which is built first if it is
/// missing. That one is of converted bases if `space` is, and otherwise of bases.
[[nodiscard]] std::filesystem::path find_or_build_index(const std::filesystem::path& path,
                                                        const Resources& resources, Observer& observer,
                                                        Space space = Space::kBases);

/// Throws if there is a FASTA beside the index in `directory` and its sequences are not the index's first.
/// Only the start is compared, unless the FASTA has changed in any way since the index was written or last
/// compared. With `must_be_all`, an index with further contigs then fails too. Warns of an M5 that
/// differs.
void check_against_fasta(const std::filesystem::path& directory, const Index& index, bool must_be_all,
                         Observer& observer);

}  // namespace shrew
