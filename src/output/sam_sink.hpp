#pragma once

#include <memory>

#include "os/pending_file.hpp"
#include "output/alignment_sink.hpp"
#include "sam/contig_names.hpp"

namespace shrew {

/// If it is given `contigs`, it takes BAM records in place of lines.
[[nodiscard]] std::unique_ptr<AlignmentSink> make_sam_sink(PendingFile& file, const ContigNames* contigs);

}  // namespace shrew
