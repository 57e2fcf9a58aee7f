#pragma once

#include <memory>

#include "os/pending_file.hpp"
#include "output/alignment_sink.hpp"
#include "stream/bgzf_writer.hpp"

namespace shrew {

/// With an `index`, which may be null, the records must come sorted.
[[nodiscard]] std::unique_ptr<AlignmentSink> make_bam_sink(PendingFile& file, PendingFile* index,
                                                           unsigned threads, BgzfWriter::Helpers helpers);

}  // namespace shrew
