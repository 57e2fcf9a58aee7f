#pragma once

#include "index/syncmers.hpp"
#include "sweep/paged_file.hpp"

namespace shrew {

/// Lists the syncmers of IndexFile::kText. Cheapest when positions rise.
class TextSyncmers {
 public:
  static constexpr uint64_t kMemoryBytes = 256 * kKiB;

  TextSyncmers(const PagedFile& text, const SeedShape& shape)
      : text_(text), length_(shape.length), finder_(shape) {}

  /// Calls `visit(key, place)` in order for each syncmer that lies within a stretch of one piece.
  template <class Visit>
  void for_each(Position begin, Position end, Visit visit) {
    for (; begin + length_ <= end; begin += kBasesAtOnce - (length_ - 1)) {
      const uint64_t count = std::min(end - begin, kBasesAtOnce);
      if (begin < first_ || begin + count > end_) load(begin);
      for (const Syncmer& syncmer : finder_.find(buffer_.data(), begin - first_, count))
        visit(syncmer.key, SeedPlace{(begin + syncmer.offset) << 1 | uint64_t{syncmer.reversed}});
    }
  }

 private:
  static constexpr uint64_t kBasesAtOnce = 4096;
  static constexpr uint64_t kLoadedBytes = 192 * kKiB;
  static_assert(kLoadedBytes + kPageBytes + kBasesAtOnce * SyncmerFinder::kBytesPerBase <= kMemoryBytes);

  void load(Position position) {
    const uint64_t offset = round_down(position / 4, kPageBytes);
    const uint64_t bytes = std::min(kLoadedBytes, text_.padded_bytes() - offset);
    text_.read(offset, buffer_.bytes().first(bytes));
    first_ = 4 * offset;
    end_ = 4 * (offset + bytes);
  }

  const PagedFile& text_;
  uint32_t length_;
  SyncmerFinder finder_;
  MemoryMap buffer_{kLoadedBytes + kPageBytes};
  Position first_ = 0;
  Position end_ = 0;
};

}  // namespace shrew
