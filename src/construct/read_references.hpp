#pragma once

#include <span>

#include "blocksort/pieces.hpp"
#include "blocksort/progress.hpp"
#include "construct/index_files.hpp"
#include "construct/old_index.hpp"

namespace shrew {

/// What is known of an index once its sequences have been read.
struct PackedReference {
  Manifest manifest;  ///< The shape, and the contigs, ambiguous runs and text.
  PieceTable pieces;
};

/// Packs the contigs of `old`, if there is one, and then those of `references`. Refuses repeated names,
/// and a reference that is too long or has no bases. `memory` is for comparing names.
[[nodiscard]] PackedReference read_references(const OldIndex* old,
                                              std::span<const std::filesystem::path> references,
                                              uint32_t sa_step, Space space, const IndexFiles& files,
                                              const ScratchSpace& scratch, uint64_t memory,
                                              Progress& progress);

}  // namespace shrew
