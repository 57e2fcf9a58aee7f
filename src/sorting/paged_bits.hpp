#pragma once

#include <vector>

#include "core/resources.hpp"
#include "os/memory_map.hpp"

namespace shrew {

/// Any number of bits, which are 0 at first. Those that do not fit `resources.memory` are in a scratch file.
class PagedBits {
 public:
  PagedBits(uint64_t bits, const Resources& resources);

  [[nodiscard]] uint64_t memory_bytes() const { return memory_.size(); }
  void set(uint64_t bit) { byte_of(bit, true) |= std::byte{1} << bit % 8; }
  [[nodiscard]] bool test(uint64_t bit) {
    return (byte_of(bit, false) >> bit % 8 & std::byte{1}) != std::byte{0};
  }

 private:
  /// A page of memory, which serves all pages with the same remainder.
  struct Slot {
    uint64_t page : 63;
    uint64_t is_changed : 1;
  };

  [[nodiscard]] std::byte& byte_of(uint64_t bit, bool will_change);

  std::vector<Slot> slots_;
  MemoryMap memory_;
  File file_;
};

}  // namespace shrew
