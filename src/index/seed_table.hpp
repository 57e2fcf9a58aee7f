#pragma once

#include <vector>

#include "index/seed_format.hpp"
#include "sweep/sweep.hpp"

namespace shrew {

/// A key, once the directory has told its page. It takes the lowest kBits of `code`.
struct SeedProbe {
  static constexpr unsigned kBucketBits = 12;
  static constexpr unsigned kBits = kSeedKeyBits + kBucketBits;
  static_assert(kPageBytes * 8 / kBoundBits < 1 << kBucketBits);

  uint64_t code;

  [[nodiscard]] uint64_t page_offset() const {
    return (code >> (kBucketBits + kFingerprintBits)) * kPageBytes;
  }
  /// Where its bucket's two bounds start in the page.
  [[nodiscard]] uint64_t bounds_bit() const {
    return (code >> kFingerprintBits & low_bits(kBucketBits)) * kBoundBits;
  }
  [[nodiscard]] uint64_t fingerprint() const { return code & low_bits(kFingerprintBits); }
  /// Where to file its task, and the first byte that find() reads. The others lie in the same page.
  [[nodiscard]] uint64_t offset() const { return page_offset() + bounds_bit() / 8; }
};

/// What the table says of a key. Several k-mers may share one, so a place needs checking against the text.
struct SeedHits {
  enum class Kind : uint8_t {
    kInPage,      ///< The places lie in the page that was just read. There may be none.
    kListed,      ///< They lie elsewhere in the file: see SeedTable::extent_of.
    kTooFrequent  ///< They are not stored.
  };

  uint64_t count;
  uint64_t first_bit;  ///< Of the first place, in the file.
  Kind kind;
};

/// The places of a key, by rising position. Valid until its FileView is used again.
class SeedPlaces {
 public:
  SeedPlaces(const std::byte* bytes, uint32_t first_bit, uint32_t stride, uint32_t width)
      : bytes_(bytes), first_bit_(first_bit), stride_(stride), width_(width) {}

  [[nodiscard]] SeedPlace operator[](uint64_t index) const {
    return {read_packed(bytes_, first_bit_ + index * stride_, width_)};
  }

 private:
  const std::byte* bytes_;
  uint32_t first_bit_;
  uint32_t stride_;
  uint32_t width_;
};

/// Reads IndexFile::kSeeds. Only its directory is in memory.
/// Invariant: the hits of a syncmer include every place where it or its reverse complement occurs.
class SeedTable {
 public:
  SeedTable(const SeedShape& shape, const PagedFile& file);
  [[nodiscard]] static uint64_t memory_bytes(const SeedShape& shape);

  [[nodiscard]] const SeedShape& shape() const { return shape_; }
  [[nodiscard]] const PagedFile& file() const { return file_; }

  /// Before probe(). The directory is too large to stay in the CPU's cache.
  void prefetch_directory(SeedKey key) const {
    const uint32_t* const scanned =
        first_buckets() + shortcuts_[(key >> kFingerprintBits) / kShortcutBuckets];
    prefetch_line(scanned);
    prefetch_line(scanned + kScannedPages);
  }

  [[nodiscard]] SeedProbe probe(SeedKey key) const {
    const auto bucket = static_cast<uint32_t>(key >> kFingerprintBits);
    const uint32_t* const firsts = first_buckets();
    uint64_t page = shortcuts_[bucket / kShortcutBuckets];
    for (uint32_t passed = kScannedPages; passed == kScannedPages; page += passed) {
      passed = 0;
      for (uint32_t ahead = 1; ahead <= kScannedPages; ++ahead)
        passed += firsts[page + ahead] <= bucket ? 1 : 0;
    }
    return {page << (SeedProbe::kBucketBits + kFingerprintBits) |
            (key - (uint64_t{firsts[page]} << kFingerprintBits))};
  }

  /// The second of two prefetches. The first is that of SeedProbe::offset, which this one reads.
  void prefetch_slots(FileView& view, SeedProbe probe) const {
    if (!view.in_window(probe.page_offset())) return;
    const auto [begin, end] = bounds_in(view.at({probe.page_offset(), kPageBytes}), probe);
    view.prefetch(probe.page_offset() + begin * slot_bits_ / 8);
    view.prefetch(probe.page_offset() + end * slot_bits_ / 8 + 2);
  }

  [[nodiscard]] SeedHits find(FileView& view, SeedProbe probe) const {
    const std::byte* const page = view.at({probe.page_offset(), kPageBytes});
    const auto [begin, end] = bounds_in(page, probe);
    uint64_t first = begin;
    uint64_t count = 0;
    for (uint64_t slot = begin; slot < end; ++slot) {
      const uint64_t fingerprint = read_packed(page, slot * slot_bits_, kFingerprintBits);
      first += fingerprint < probe.fingerprint() ? 1 : 0;
      count += fingerprint == probe.fingerprint() ? 1 : 0;
    }
    const uint64_t bit = first * slot_bits_ + kFingerprintBits;
    if (count == 2) {
      const uint64_t list = read_packed(page, bit, shape_.place_bits);
      const uint64_t places = read_packed(page, bit + slot_bits_, shape_.place_bits);
      if (list > places)
        return {places, 8 * shape_.lists_offset() + (list - shape_.list_flag()) * shape_.place_bits,
                places > shape_.most_places ? SeedHits::Kind::kTooFrequent : SeedHits::Kind::kListed};
    }
    return {count, 8 * probe.page_offset() + bit, SeedHits::Kind::kInPage};
  }

  /// The bytes that places() reads. `hits` must not be too frequent.
  [[nodiscard]] Extent extent_of(const SeedHits& hits) const {
    const uint64_t last_bit = hits.first_bit + hits.count * stride_of(hits) - stride_of(hits);
    return {hits.first_bit / 8, last_bit / 8 + sizeof(uint64_t) - hits.first_bit / 8};
  }
  /// The same holds. A list that the sweep has not fetched is read on the spot.
  [[nodiscard]] SeedPlaces places(FileView& view, const SeedHits& hits) const {
    return {view.at(extent_of(hits)), static_cast<uint32_t>(hits.first_bit % 8), stride_of(hits),
            shape_.place_bits};
  }

  /// Appends the keys of a bucket's slots, once each.
  void list_keys(FileView& view, uint64_t bucket, std::vector<SeedKey>& keys) const;

 private:
  static constexpr uint32_t kShortcutBuckets = 1024;
  static constexpr uint32_t kScannedPages = 8;

  [[nodiscard]] static uint64_t directory_bytes(const SeedShape& shape);
  [[nodiscard]] const uint32_t* first_buckets() const { return directory_.as<const uint32_t>().data(); }
  [[nodiscard]] uint32_t stride_of(const SeedHits& hits) const {
    return hits.kind == SeedHits::Kind::kInPage ? slot_bits_ : shape_.place_bits;
  }
  /// Whatever the page holds, they lie within it.
  [[nodiscard]] std::pair<uint64_t, uint64_t> bounds_in(const std::byte* page, SeedProbe probe) const {
    const uint64_t both = read_packed(page, probe.bounds_bit(), 2 * kBoundBits);
    return {both & low_bits(kBoundBits), std::min<uint64_t>(both >> kBoundBits, page_slots_)};
  }

  SeedShape shape_;
  const PagedFile& file_;
  uint32_t slot_bits_;
  uint32_t page_slots_;
  MemoryMap directory_;              ///< Followed by kScannedPages entries that no bucket reaches.
  std::vector<uint32_t> shortcuts_;  ///< The page of one bucket in every kShortcutBuckets.
};

/// The `needs` of a Sweep whose tasks have a `probe` to find().
struct LookupNeeds {
  const SeedTable& table;

  FirstAndLast operator()(const auto& lookup) const { return ends_of({lookup.probe.offset(), 3}); }
  void follow(const auto& lookup, FileView& view) const { table.prefetch_slots(view, lookup.probe); }
};

}  // namespace shrew
