#pragma once

#include <span>

#include "blocksort/pieces.hpp"
#include "blocksort/progress.hpp"
#include "construct/index_files.hpp"
#include "construct/old_index.hpp"

namespace shrew {

/// BAM holds lengths and positions in signed 32 bits.
inline constexpr uint64_t kMaxContigLength = (uint64_t{1} << 31) - 1;

/// What is known of an index once its sequences have been read.
struct PackedReference {
  Manifest manifest;  ///< The shape, and the contigs, ambiguous runs and text.
  PieceTable pieces;
};

/// Packs the contigs of `old`, if there is one, and then those of `references`. Refuses repeated names,
/// overlong contigs and a reference without bases. `memory` is for comparing names.
[[nodiscard]] PackedReference read_references(const OldIndex* old,
                                              std::span<const std::filesystem::path> references,
                                              uint32_t sa_step, Space space, const IndexFiles& files,
                                              const ScratchSpace& scratch, uint64_t memory,
                                              Progress& progress);

}  // namespace shrew
