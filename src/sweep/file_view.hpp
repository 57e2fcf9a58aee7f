#pragma once

#include <array>
#include <span>

#include "core/cpu.hpp"
#include "sweep/paged_file.hpp"

namespace shrew {

/// Pages of a file that are in memory: one window, or a scattered set.
struct FetchedPages {
  std::span<const std::byte> data;
  uint64_t offset = 0;              ///< Of a window.
  std::span<const uint64_t> pages;  ///< The ascending page numbers of a scattered set.
};

/// One thread's access to any byte of a paged file. What the sweep has fetched costs one comparison. Anything
/// else, such as the far end of an interval that straddles two windows, is read on the spot.
class FileView {
 public:
  /// The longest extent that at() serves.
  static constexpr uint64_t kMaxBytes = 7 * kPageBytes;
  static constexpr uint64_t kCachePages = 32;
  static constexpr uint64_t kMemoryBytes = kCachePages * kPageBytes + kMaxBytes + kPageBytes;

  explicit FileView(const PagedFile& file) : file_(&file) { cached_pages_.fill(kNoPage); }

  void show(const FetchedPages& fetched) {
    fetched_ = fetched;
    window_bytes_ = fetched.pages.empty() ? fetched.data.size() : 0;
  }

  /// The bytes of `extent`, which stay valid until the next call.
  [[nodiscard]] const std::byte* at(Extent extent) {
    const uint64_t in_window = extent.offset - fetched_.offset;
    if (in_window < window_bytes_ && in_window + extent.bytes <= window_bytes_) [[likely]]
      return fetched_.data.data() + in_window;
    return outside_window(extent);
  }
  template <class T>
  [[nodiscard]] const T& element(uint64_t index) {
    return *reinterpret_cast<const T*>(at({index * sizeof(T), sizeof(T)}));
  }

  [[nodiscard]] bool in_window(uint64_t offset) const { return offset - fetched_.offset < window_bytes_; }
  void prefetch(uint64_t offset) const {
    // Integer arithmetic, since the address may lie outside the window.
    const uintptr_t address = reinterpret_cast<uintptr_t>(fetched_.data.data()) + (offset - fetched_.offset);
    prefetch_line(reinterpret_cast<const void*>(address));  // NOLINT(performance-no-int-to-ptr)
  }

 private:
  static constexpr uint64_t kNoPage = ~uint64_t{0};

  const std::byte* outside_window(Extent extent);

  FetchedPages fetched_;
  uint64_t window_bytes_ = 0;
  const PagedFile* file_;
  MemoryMap cache_;
  std::array<uint64_t, kCachePages> cached_pages_{};
};

}  // namespace shrew
