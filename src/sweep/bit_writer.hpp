#pragma once

#include "sweep/paged_writer.hpp"

namespace shrew {

/// Appends bit fields to a file, least significant bit first, as read_packed reads them.
class BitWriter {
 public:
  explicit BitWriter(PagedWriter& out) : out_(out) {}

  /// The number of bits so far.
  [[nodiscard]] uint64_t size() const { return size_; }

  /// `value` must fit in `width` bits, and `width` be below 64.
  void put(uint64_t value, unsigned width) {
    const unsigned used = size_ % 64;
    word_ |= value << used;
    size_ += width;
    if (used + width < 64) return;
    out_.put(word_);
    word_ = value >> (64 - used);
  }

  /// Writes the last bits, up to a whole byte.
  void finish() { out_.append(std::as_bytes(std::span(&word_, 1)).first(divide_up(size_ % 64, 8))); }
  /// The same, with the closing zeros of packed integers.
  void finish_packed() {
    finish();
    out_.put(uint64_t{0});
  }

 private:
  PagedWriter& out_;
  uint64_t word_ = 0;
  uint64_t size_ = 0;
};

}  // namespace shrew
