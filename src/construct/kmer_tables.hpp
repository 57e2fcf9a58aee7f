#pragma once

#include "construct/index_files.hpp"
#include "construct/pieces.hpp"
#include "construct/progress.hpp"
#include "index/manifest.hpp"
#include "os/workers.hpp"

namespace shrew {

/// The least memory in which write_kmer_tables works.
[[nodiscard]] uint64_t least_kmer_bytes(unsigned threads);

/// Writes both k-mer tables. A k-mer's first row is the number of suffixes below it, so counting in the
/// packed text is enough, and the BWT is not read. Less `memory` means more passes.
void write_kmer_tables(const PieceTable& pieces, const IndexFiles& parts, Manifest& manifest, uint64_t memory,
                       const Workers& workers, Progress& progress);

}  // namespace shrew
