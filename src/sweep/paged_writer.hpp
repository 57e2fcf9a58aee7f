#pragma once

#include <cstring>
#include <optional>
#include <vector>

#include "os/file.hpp"
#include "os/memory_map.hpp"
#include "sweep/page_checksum.hpp"

namespace shrew {

/// Writes a paged file (page_checksum.hpp) from start to end, whatever its Caching.
class PagedWriter {
 public:
  /// A writer holds this much, and a thousandth of what it has written.
  static constexpr uint64_t kBufferBytes = 256 * kKiB;

  explicit PagedWriter(File file);

  /// The bytes of data so far.
  [[nodiscard]] uint64_t size() const { return flushed_ + used_; }

  void append(std::span<const std::byte> bytes);
  template <class T>
  void put(const T& value) {
    if (used_ + sizeof value > kBufferBytes) return append(std::as_bytes(std::span(&value, 1)));
    std::memcpy(buffer_.data() + used_, &value, sizeof value);
    used_ += sizeof value;
  }

  /// Ends the file, makes it survive a power cut and closes it.
  PagedFileInfo commit();
  /// Ends a scratch file without a checksum table, and hands it back for reading.
  [[nodiscard]] File release();

 private:
  void flush();

  File file_;
  MemoryMap buffer_{kBufferBytes};
  uint64_t used_ = 0;
  uint64_t flushed_ = 0;
  std::vector<uint32_t> checksums_;
};

/// Reads a whole paged file. If every page matches the table, returns the table's checksum.
[[nodiscard]] std::optional<uint64_t> check_all_pages(const File& file);

}  // namespace shrew
