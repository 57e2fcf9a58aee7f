#pragma once

#include <htslib/sam.h>

#include <memory>

namespace shrew {

struct HtslibDeleter {
  void operator()(bam1_t* record) const { bam_destroy1(record); }
  void operator()(sam_hdr_t* header) const { sam_hdr_destroy(header); }
  void operator()(hts_idx_t* index) const { hts_idx_destroy(index); }
  void operator()(htsFile* file) const { hts_close(file); }
};

template <class T>
using HtslibHandle = std::unique_ptr<T, HtslibDeleter>;

/// A string that htslib can write to.
struct HtslibString : kstring_t {
  HtslibString() : kstring_t{} {}
  HtslibString(const HtslibString&) = delete;
  HtslibString& operator=(const HtslibString&) = delete;
  ~HtslibString() { ks_free(this); }
};

}  // namespace shrew
