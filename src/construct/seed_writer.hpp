#pragma once

#include <vector>

#include "index/seed_format.hpp"
#include "os/file_cursor.hpp"
#include "os/scratch_space.hpp"
#include "sweep/bit_writer.hpp"

namespace shrew {

/// Lays syncmers out as index/seed_format.hpp describes.
class SeedWriter {
 public:
  /// Three writers, a cursor, and the fullest bucket.
  static constexpr uint64_t kMemoryBytes =
      3 * PagedWriter::kBufferBytes + FileCursor::kBufferBytes + 512 * kKiB;

  SeedWriter(PagedWriter out, const SeedShape& shape, const ScratchSpace& scratch);

  /// They must come by rising key, and then by rising place.
  void add(SeedKey key, SeedPlace place) {
    if (key != key_) begin_key(key);
    if (++count_ <= shape_.most_places) bucket_.push_back(slot_of(place.code, key));
  }
  /// Ends the file, and completes `shape`.
  PagedFileInfo commit(SeedShape& shape);

 private:
  [[nodiscard]] static uint64_t slot_of(uint64_t value, SeedKey key) {
    return value << kFingerprintBits | (key & low_bits(kFingerprintBits));
  }
  [[nodiscard]] uint64_t slots_of_bounds(uint64_t buckets) const {
    return divide_up((buckets + 1) * kBoundBits, shape_.slot_bits());
  }
  [[nodiscard]] bool fits_page(uint64_t buckets, uint64_t slots) const {
    return (buckets + 1) * kBoundBits + slots * shape_.slot_bits() <= page_bits_;
  }

  void begin_key(SeedKey key);
  /// Replaces the last slots of the bucket, which are those of a key with `count` places, by two.
  void move_to_list(uint64_t count);
  void thin_out_bucket();
  void end_bucket();
  void end_page();
  void append_scratch(PagedWriter& part);

  SeedShape shape_;
  uint64_t page_bits_;
  PagedWriter out_;
  PagedWriter lists_;
  BitWriter list_bits_{lists_};
  PagedWriter directory_;
  SeedKey key_ = 0;
  uint64_t count_ = 0;  ///< Of key_.
  uint64_t ended_buckets_ = 0;
  std::vector<uint64_t> bucket_;  ///< The slots of the open bucket.
  std::vector<uint64_t> page_;    ///< Those of the ended buckets of the open page.
  std::vector<uint32_t> bucket_ends_;
};

}  // namespace shrew
