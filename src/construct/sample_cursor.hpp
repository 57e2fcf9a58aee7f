#pragma once

#include "construct/index_files.hpp"
#include "index/manifest.hpp"
#include "os/file_cursor.hpp"

namespace shrew {

/// Reads the SA samples of a finished direction in row order.
class SampleCursor {
 public:
  SampleCursor(const IndexFiles& files, const IndexShape& shape, Direction direction)
      : file_(files.open(file_of(direction, IndexFile::kForwardSa))),
        width_(shape.sa_width(direction)),
        step_(shape.sampling_step(direction)) {}

  [[nodiscard]] Position next() {
    const uint64_t value = read_packed(cursor_.at(bit_ / 8, sizeof value), bit_ % 8, width_);
    bit_ += width_;
    return value * step_;
  }

 private:
  File file_;
  FileCursor cursor_{file_};
  unsigned width_;
  uint64_t step_;
  uint64_t bit_ = 0;
};

}  // namespace shrew
