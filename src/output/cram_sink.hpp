#pragma once

#include <memory>

#include "os/pending_file.hpp"
#include "output/alignment_sink.hpp"
#include "sam/sam_header.hpp"

namespace shrew {

/// What htslib holds while it writes CRAM, its parsed header included.
[[nodiscard]] uint64_t cram_sink_memory(const HeaderOptions& header);

/// Writes CRAM 3.0 that needs no reference to be written or read, so none is ever looked up or held in
/// memory. With an `index`, which may be null, the records must be `sorted`.
[[nodiscard]] std::unique_ptr<AlignmentSink> make_cram_sink(PendingFile& file, PendingFile* index,
                                                            bool sorted);

}  // namespace shrew
