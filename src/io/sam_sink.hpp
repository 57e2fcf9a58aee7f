#pragma once

#include <memory>

#include "io/alignment_sink.hpp"
#include "io/contig_names.hpp"
#include "os/pending_file.hpp"

namespace shrew {

/// If it is given `contigs`, it takes BAM records in place of lines.
[[nodiscard]] std::unique_ptr<AlignmentSink> make_sam_sink(PendingFile& file, const ContigNames* contigs);

}  // namespace shrew
