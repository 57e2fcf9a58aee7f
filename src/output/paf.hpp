#pragma once

#include <memory>

#include "os/pending_file.hpp"
#include "output/alignment_sink.hpp"
#include "sam/records.hpp"

namespace shrew {

/// For a mapped record on `contig`. The reads of a pair get /1 and /2 after their name.
void append_paf_line(const OutputRecord& record, const HeaderContig& contig, std::string& text);

/// It takes such lines, and writes no header.
[[nodiscard]] std::unique_ptr<AlignmentSink> make_paf_sink(PendingFile& file);

}  // namespace shrew
