#include "construct/seed_writer.hpp"

#include <utility>

namespace shrew {

SeedWriter::SeedWriter(PagedWriter out, const SeedShape& shape, const ScratchSpace& scratch)
    : shape_(shape),
      page_bits_(shape.page_slots() * shape.slot_bits()),
      out_(std::move(out)),
      lists_(scratch.create()),
      directory_(scratch.create()) {
  shape_.pages = shape_.listed_places = shape_.frequent_keys = 0;
}

void SeedWriter::begin_key(SeedKey key) {
  if (count_ > kMostPagePlaces) move_to_list(count_);
  while (ended_buckets_ < key >> kFingerprintBits) end_bucket();
  key_ = key;
  count_ = 0;
}

void SeedWriter::move_to_list(uint64_t count) {
  const uint64_t slot = bucket_.back();
  const size_t first = bucket_.size() - std::min<uint64_t>(count, shape_.most_places);
  uint64_t list = 0;
  if (count > shape_.most_places) {
    ++shape_.frequent_keys;
  } else {
    list = std::exchange(shape_.listed_places, shape_.listed_places + count);
    for (size_t at = first; at < bucket_.size(); ++at)
      list_bits_.put(bucket_[at] >> kFingerprintBits, shape_.place_bits);
  }
  bucket_.resize(first);
  bucket_.push_back(slot_of(shape_.list_flag() + list, slot));
  bucket_.push_back(slot_of(count, slot));
}

/// Leaves at most two slots for each fingerprint, which any page has room for.
void SeedWriter::thin_out_bucket() {
  const std::vector<uint64_t> slots = std::exchange(bucket_, {});
  for (size_t at = 0, first = 0; at < slots.size(); ++at) {
    bucket_.push_back(slots[at]);
    if (at + 1 < slots.size() && slot_of(0, slots[at + 1]) == slot_of(0, slots[at])) continue;
    if (at + 1 - first > 2) move_to_list(at + 1 - first);
    first = at + 1;
  }
}

void SeedWriter::end_bucket() {
  if (!fits_page(1, bucket_.size())) thin_out_bucket();
  if (!fits_page(bucket_ends_.size() + 1, page_.size() + bucket_.size())) end_page();
  page_.insert(page_.end(), bucket_.begin(), bucket_.end());
  bucket_ends_.push_back(page_.size());
  bucket_.clear();
  ++ended_buckets_;
}

void SeedWriter::end_page() {
  std::array<uint64_t, kPageBytes / sizeof(uint64_t)> words{};
  const auto put = [&](uint64_t index, unsigned width, uint64_t value) {
    const uint64_t bit = index * width;
    words[bit / 64] |= value << bit % 64;
    words[bit / 64 + 1] |= value >> 1 >> (63 - bit % 64);
  };
  const uint64_t first_slot = slots_of_bounds(bucket_ends_.size());
  put(0, kBoundBits, first_slot);
  for (size_t at = 0; at < bucket_ends_.size(); ++at) put(at + 1, kBoundBits, first_slot + bucket_ends_[at]);
  for (size_t at = 0; at < page_.size(); ++at) put(first_slot + at, shape_.slot_bits(), page_[at]);
  out_.put(words);
  directory_.put(static_cast<uint32_t>(ended_buckets_ - bucket_ends_.size()));
  ++shape_.pages;
  page_.clear();
  bucket_ends_.clear();
}

void SeedWriter::append_scratch(PagedWriter& part) {
  const uint64_t bytes = part.size();
  const File file = part.release();
  FileCursor cursor(file);
  for (uint64_t done = 0; done < bytes; done += kPageBytes)
    out_.append({cursor.at(done, kPageBytes), std::min(kPageBytes, bytes - done)});
}

PagedFileInfo SeedWriter::commit(SeedShape& shape) {
  begin_key(shape_.buckets << kFingerprintBits);
  end_page();
  list_bits_.finish_packed();
  append_scratch(lists_);
  while (out_.size() < shape_.directory_offset()) out_.put(std::byte{0});
  append_scratch(directory_);
  shape = shape_;
  return out_.commit();
}

}  // namespace shrew
