#pragma once

#include <span>

#include "core/sizes.hpp"
#include "os/file.hpp"

namespace shrew {

/// Page-aligned memory straight from the system. Unlike the heap's, it stops counting against the budget the
/// moment it is destroyed, so every large buffer is one of these.
class MemoryMap {
 public:
  enum class Pages { kSmall, kHuge };

  MemoryMap() = default;
  /// Zeroed memory that becomes resident as it is touched: in steps of 2 MiB if `pages` is kHuge.
  explicit MemoryMap(uint64_t bytes, Pages pages = Pages::kSmall);
  /// A read-only view of part of a file. Empty if the file cannot be mapped.
  [[nodiscard]] static MemoryMap of_file(const File& file, uint64_t offset, uint64_t bytes, Pages pages);

  MemoryMap(MemoryMap&& other) noexcept;
  MemoryMap& operator=(MemoryMap&& other) noexcept;
  ~MemoryMap();

  [[nodiscard]] std::byte* data() const { return data_; }
  [[nodiscard]] uint64_t size() const { return size_; }
  [[nodiscard]] std::span<std::byte> bytes() const { return {data_, size_}; }
  template <class T>
  [[nodiscard]] std::span<T> as() const {
    return {reinterpret_cast<T*>(data_), size_ / sizeof(T)};
  }

  /// Makes a range of a mapped file resident. Returns an errno value where touching it would be a bus error.
  [[nodiscard]] int populate(uint64_t offset, uint64_t bytes) const;

 private:
  std::byte* data_ = nullptr;
  uint64_t size_ = 0;
};

}  // namespace shrew
