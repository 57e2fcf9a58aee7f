#pragma once

#include <htslib/sam.h>

#include <memory>

#include "io/records.hpp"

namespace shrew {

struct HtslibDeleter {
  void operator()(bam1_t* record) const { bam_destroy1(record); }
  void operator()(sam_hdr_t* header) const { sam_hdr_destroy(header); }
  void operator()(htsFile* file) const { hts_close(file); }
};

template <class T>
using HtslibHandle = std::unique_ptr<T, HtslibDeleter>;

/// A stored `record` in htslib's form. It lasts until this thread's next call.
[[nodiscard]] const bam1_t& to_htslib(const OutputRecord& record);

}  // namespace shrew
