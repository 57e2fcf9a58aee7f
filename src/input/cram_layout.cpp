#include "input/cram_layout.hpp"

#include <algorithm>
#include <bit>

#include "stream/fields.hpp"
#include "stream/malformed.hpp"

namespace shrew {
namespace {

constexpr size_t kLongestInteger = 5;

/// Removes one of CRAM's integers from `bytes`. The leading ones of its first byte count the bytes to follow.
/// Values of 2^28 and more come back inexact, but no smaller than that.
uint64_t take_integer(std::string_view& bytes, int most_following = 4) {
  const uint8_t first = bytes.empty() ? 0 : bytes[0];
  const size_t following = std::min(std::countl_one(first), most_following);
  if (bytes.size() <= following) throw Malformed("the CRAM header is truncated");
  uint64_t value = first & (0x7f >> following);
  for (const uint8_t byte : bytes.substr(1, following)) value = value << 8 | byte;
  bytes.remove_prefix(1 + following);
  return value;
}

void skip(std::string_view& bytes, size_t count) { bytes.remove_prefix(std::min(count, bytes.size())); }

}  // namespace

uint64_t cram_header_bytes(std::string_view start) {
  constexpr size_t kFileDefinitionBytes = 26;
  const int version = start.size() > kFileDefinitionBytes ? start[4] : 0;
  if (version != 2 && version != 3) throw Malformed("it is truncated, or not CRAM 2 or 3");
  skip(start, kFileDefinitionBytes + sizeof(uint32_t));
  for (int field = 0; field < 4; ++field) take_integer(start);     // Contig, start, span and records.
  for (int field = 0; field < 2; ++field) take_integer(start, 8);  // Record counter and bases.
  take_integer(start);                                             // Blocks.
  for (uint64_t landmarks = take_integer(start); landmarks > 0; --landmarks) take_integer(start);
  skip(start, (version == 3 ? sizeof(uint32_t) : 0) + 2);  // The checksum, and the block's method and type.
  take_integer(start);                                     // The block's ID.
  const uint64_t packed = take_integer(start);
  return std::max(packed, take_integer(start));
}

CramContainer::CramContainer(std::string_view start, std::string_view file_start)
    : checksum_bytes_(file_start[4] == 3 ? sizeof(uint32_t) : 0),
      has_newer_codecs_(file_start[4] == 3 && file_start[5] > 0) {
  const size_t given = start.size();
  block_bytes_ = take_number<uint32_t>(start);
  for (int field = 0; field < 3; ++field) take_integer(start);  // Contig, start and span.
  records_ = take_integer(start);
  take_integer(start, 8);  // Record counter.
  bases_ = std::min(take_integer(start, 8), kGiB * kGiB);
  take_integer(start);  // Blocks.
  slices_ = take_integer(start);
  landmarks_offset_ = given - start.size();
}

uint64_t CramContainer::most_file_bytes() const {
  return landmarks_offset_ + slices_ * kLongestInteger + checksum_bytes_ + block_bytes_;
}

uint64_t CramContainer::least_decoding_bytes() const {
  // The profiles that have larger slices also use those codecs, with their large models.
  const uint64_t model_bytes = has_newer_codecs_ && per_slice(records_) > 10'000 ? 80 * kMiB : 0;
  return per_slice(400 * records_ + bases_ / 2 * 9) + model_bytes;
}

uint64_t CramContainer::further_decoding_bytes(std::string_view whole) const {
  constexpr char kSliceHeader = 2;
  constexpr uint64_t kBytesPerBlock = 4 * kKiB;  // With its codec.
  constexpr uint64_t kKeyAndTypeBytes = 3;
  uint64_t slice_bytes = 0;
  uint64_t most_slice_bytes = 0;
  try {
    skip(whole, landmarks_offset_);
    for (uint64_t landmark = 0; landmark < slices_; ++landmark) take_integer(whole);
    skip(whole, checksum_bytes_);
    for (whole = whole.substr(0, block_bytes_); whole.size() > 2;) {
      if (whole[1] == kSliceHeader) slice_bytes = 0;
      skip(whole, 2);       // The method and the type.
      take_integer(whole);  // The ID.
      const uint64_t packed = take_integer(whole);
      const uint64_t unpacked = take_integer(whole);
      skip(whole, packed + checksum_bytes_);
      // Any block may hold a tag's values, and each record that has one gets the tag's key and type too.
      slice_bytes += kBytesPerBlock + unpacked + kKeyAndTypeBytes * std::min(unpacked, per_slice(records_));
      most_slice_bytes = std::max(most_slice_bytes, slice_bytes);
    }
  } catch (const Malformed&) {
    // htslib stops at the same place, and reports it.
  }
  // The blocks are held beside what is decoded from them, in a buffer that grows by half.
  const uint64_t usual = per_slice(200 * records_ + 2 * bases_);
  return (most_slice_bytes - std::min(most_slice_bytes, usual)) / 2 * 5;
}

}  // namespace shrew
