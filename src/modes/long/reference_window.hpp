#pragma once

#include "index/index.hpp"

namespace shrew {

/// One thread's access to the reference, a byte for each base. The text of a long read fills whole pages, so
/// fetching it on the spot reads less than a sweep would.
class ReferenceWindow {
 public:
  explicit ReferenceWindow(const Index& index)
      : reference_(index.reference()), view_(index.file(IndexFile::kText)) {}

  /// A range of positions within `contig`. It lasts until the next call.
  [[nodiscard]] Bases at(ContigId contig, int64_t begin, int64_t end);

 private:
  const Reference& reference_;
  FileView view_;
  int64_t begin_ = 0;
  std::vector<Base> bases_;
  std::vector<Base> piece_;
};

}  // namespace shrew
