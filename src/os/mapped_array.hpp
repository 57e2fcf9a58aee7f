#pragma once

#include <span>

#include "os/memory_map.hpp"

namespace shrew {

/// Gives the memory of the first `bytes` of an anonymous mapping back to the system.
void release_front(const MemoryMap& memory, uint64_t bytes);

/// A zeroed array of plain values in a MemoryMap of its own.
template <class T>
class MappedArray {
 public:
  MappedArray() = default;
  explicit MappedArray(size_t size)
      : memory_(size * sizeof(T),
                size * sizeof(T) >= kHugeFrom ? MemoryMap::Pages::kHuge : MemoryMap::Pages::kSmall) {}

  [[nodiscard]] size_t size() const { return memory_.size() / sizeof(T); }
  [[nodiscard]] T* data() const { return reinterpret_cast<T*>(memory_.data()); }
  [[nodiscard]] T* begin() const { return data(); }
  [[nodiscard]] T* end() const { return data() + size(); }
  [[nodiscard]] T& operator[](size_t index) const { return data()[index]; }
  [[nodiscard]] std::span<T> first(size_t count) const { return {data(), count}; }

  /// Frees the elements before `index`, which must not be used again.
  void release_before(size_t index) const { release_front(memory_, index * sizeof(T)); }

 private:
  static constexpr uint64_t kHugeFrom = 4 * kMiB;

  MemoryMap memory_;
};

}  // namespace shrew
