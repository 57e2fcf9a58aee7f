#pragma once

#include <memory>

#include "io/alignment_sink.hpp"
#include "io/sam_header.hpp"
#include "os/pending_file.hpp"

namespace shrew {

/// What a BAM sink holds for each thread that compresses, the caller's included.
inline constexpr uint64_t kBamBytesPerThread = 2 * kMiB;

/// The bytes of the file do not depend on `threads`, nor on how records are split between writes.
[[nodiscard]] std::unique_ptr<AlignmentSink> make_bam_sink(PendingFile& file, unsigned threads);

}  // namespace shrew
