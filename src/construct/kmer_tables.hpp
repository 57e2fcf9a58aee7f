#pragma once

#include "blocksort/pieces.hpp"
#include "blocksort/progress.hpp"
#include "construct/index_files.hpp"
#include "index/manifest.hpp"
#include "os/workers.hpp"

namespace shrew {

/// For each row, in the units of Progress.
inline constexpr double kKmerCost = 10;

/// The least memory in which write_kmer_tables works.
[[nodiscard]] uint64_t least_kmer_bytes(unsigned threads);

/// Writes both k-mer tables. A k-mer's first row is the number of suffixes below it, so counting in the
/// packed text is enough, and the BWT is not read. Less `memory` means more passes.
void write_kmer_tables(const PieceTable& pieces, const IndexFiles& files, Manifest& manifest, uint64_t memory,
                       const Workers& workers, Progress& progress);

}  // namespace shrew
