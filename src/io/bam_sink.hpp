#pragma once

#include <memory>

#include "io/alignment_sink.hpp"
#include "io/bgzf_writer.hpp"
#include "os/pending_file.hpp"

namespace shrew {

/// With an `index`, which may be null, the records must come sorted.
[[nodiscard]] std::unique_ptr<AlignmentSink> make_bam_sink(PendingFile& file, PendingFile* index,
                                                           unsigned threads, BgzfWriter::Helpers helpers);

}  // namespace shrew
