#pragma once

#include <cstring>

#include "os/file.hpp"
#include "os/memory_map.hpp"

namespace shrew {

/// Reads a file through one buffer, whatever its Caching. Cheapest when offsets rise.
class FileCursor {
 public:
  static constexpr uint64_t kBufferBytes = 256 * kKiB;

  /// `file` must outlive the cursor. One request can span `capacity` bytes.
  explicit FileCursor(const File& file, uint64_t capacity = kBufferBytes);

  /// The `bytes` at `offset`, valid until the next call. Past the end of the file they are zeros.
  [[nodiscard]] const std::byte* at(uint64_t offset, uint64_t bytes) {
    if (!holds(offset, bytes)) fetch(offset, bytes);
    return buffer_.data() + (offset - begin_);
  }
  /// Element `index` of a file that is an array of T.
  template <class T>
  [[nodiscard]] T get(uint64_t index) {
    T value;
    std::memcpy(&value, at(index * sizeof(T), sizeof(T)), sizeof(T));
    return value;
  }
  [[nodiscard]] bool holds(uint64_t offset, uint64_t bytes) const {
    return offset >= begin_ && offset + bytes <= end_;
  }
  /// Asks the CPU for the byte at `offset`, if that is in the buffer.
  void prefetch(uint64_t offset) const {
    if (offset >= begin_ && offset < end_) __builtin_prefetch(buffer_.data() + (offset - begin_));
  }
  /// Reads as much of a range as fits, in one call.
  void load(uint64_t offset, uint64_t bytes);

 private:
  void fetch(uint64_t offset, uint64_t bytes);

  const File* file_;
  MemoryMap buffer_;
  uint64_t begin_ = 0;
  uint64_t end_ = 0;
};

}  // namespace shrew
