#include "index/seed_table.hpp"

#include "core/error.hpp"

namespace shrew {

SeedTable::SeedTable(const SeedShape& shape, const PagedFile& file)
    : shape_(shape),
      file_(file),
      slot_bits_(shape.slot_bits()),
      page_slots_(shape.page_slots()),
      directory_(directory_bytes(shape)) {
  file.read(shape.directory_offset(),
            directory_.bytes().first(file.padded_bytes() - shape.directory_offset()));
  const std::span<uint32_t> firsts = directory_.as<uint32_t>();
  std::ranges::fill(firsts.subspan(shape.pages), UINT32_MAX);
  const uint64_t most_buckets = page_slots_ * slot_bits_ / kBoundBits - 1;
  shortcuts_.reserve(divide_up(shape.buckets, kShortcutBuckets));
  for (uint64_t page = 0; page < shape.pages; ++page) {
    const uint64_t end = page + 1 < shape.pages ? firsts[page + 1] : shape.buckets;
    if (firsts[0] != 0 || end <= firsts[page] || end - firsts[page] > most_buckets)
      throw Error("{} is damaged; build the index again", file.name());
    while (shortcuts_.size() * kShortcutBuckets < end) shortcuts_.push_back(page);
  }
}

uint64_t SeedTable::directory_bytes(const SeedShape& shape) {
  return round_up((shape.pages + kScannedPages) * sizeof(uint32_t), kPageBytes);
}

uint64_t SeedTable::memory_bytes(const SeedShape& shape) {
  return directory_bytes(shape) + divide_up(shape.buckets, kShortcutBuckets) * sizeof(uint32_t);
}

void SeedTable::list_keys(FileView& view, uint64_t bucket, std::vector<SeedKey>& keys) const {
  const SeedProbe first = probe(bucket << kFingerprintBits);
  const std::byte* const page = view.at({first.page_offset(), kPageBytes});
  const auto [begin, end] = bounds_in(page, first);
  for (uint64_t slot = begin; slot < end; ++slot) {
    const SeedKey key = bucket << kFingerprintBits | read_packed(page, slot * slot_bits_, kFingerprintBits);
    if (keys.empty() || keys.back() != key) keys.push_back(key);
  }
}

}  // namespace shrew
