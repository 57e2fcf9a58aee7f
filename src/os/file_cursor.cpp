#include "os/file_cursor.hpp"

#include <algorithm>

namespace shrew {

FileCursor::FileCursor(const File& file, uint64_t capacity)
    : file_(&file), buffer_(round_up(capacity, kPageBytes) + kPageBytes) {}

void FileCursor::load(uint64_t offset, uint64_t bytes) {
  begin_ = end_ = round_down(offset, kPageBytes);
  const auto into =
      buffer_.bytes().first(std::min(round_up(offset + bytes, kPageBytes) - begin_, buffer_.size()));
  std::ranges::fill(into.subspan(file_->read_up_to(begin_, into)), std::byte{0});
  end_ = begin_ + into.size();
}

void FileCursor::fetch(uint64_t offset, uint64_t bytes) {
  // A jump reads only what it needs, and a scan reads more each time.
  const bool scanning = offset >= begin_ && offset <= end_ + kPageBytes;
  load(offset, std::max(bytes, scanning ? 4 * (end_ - begin_) : 0));
}

}  // namespace shrew
