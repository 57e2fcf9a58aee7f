#include "batch/batch.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "sweep/page_checksum.hpp"

namespace shrew {
namespace {

/// Comes before a record's fields, which follow in this order.
struct FieldSizes {
  uint32_t title;
  uint32_t tags;
  uint32_t letters;  ///< 0 if the packed bases say it all.
  uint32_t qualities;
  uint8_t name;
  bool failed_quality_checks;
  bool wanted;
};

uint32_t hash_of(std::string_view text) { return checksum(std::as_bytes(std::span(text))); }

}  // namespace

Batch::Batch(uint64_t read_set_bytes, File scratch, Space space)
    : reads_(read_set_bytes, space), scratch_(std::move(scratch)) {}

void Batch::clear() {
  reads_.clear();
  texts_.clear();
  pair_notes_.clear();
  bases_ = 0;
}

bool Batch::has_room(const ReadFeed& feed) const {
  if (!feed.samples()) return has_room();
  return reads_.has_room(1 + kEpochBlocks,
                         kMostBlockBases + ReadFeed::kEpochBytes / 2 + 2 * kLongestMappedRead);
}

uint32_t Batch::read_block(ReadFeed& feed, bool within_epoch) {
  const size_t buffer = scratch_.is_open() ? 0 : texts_.size();
  if (buffer == buffers_.size()) buffers_.emplace_back(kMostBlockTextBytes);
  char* const begin = buffers_[buffer].as<char>().data();
  char* end = begin;
  uint32_t count = 0;
  uint64_t bases = 0;
  ReadRecord read;
  ReadRecord mate;
  while (count < kBlockReads && std::max<uint64_t>(end - begin, bases) < kBlockTextBytes) {
    const uint32_t reads = feed.next(read, mate, within_epoch);
    if (reads == 0) break;
    if (count == 0) reads_.start_block();
    bases += add(read, feed.note().wanted, end);
    if (reads == 2) bases += add(mate, feed.note().wanted, end);
    if (reads == 1 && feed.may_pair()) reads_.add_absent();
    if (feed.samples()) {
      pair_notes_.resize(reads_.id_limit() / 2);
      pair_notes_.back() = feed.note();
    }
    count += feed.may_pair() ? 2 : 1;
  }
  if (count == 0) return 0;
  bases_ += bases;

  texts_.push_back({next_offset(), round_up(end - begin, kPageBytes)});
  if (scratch_.is_open())
    scratch_.write(texts_.back().offset, buffers_[0].bytes().first(texts_.back().bytes));
  return count;
}

void Batch::restore_block(BlockText text) {
  reads_.start_block();
  texts_.push_back(text);
}

ReadId Batch::restore_read(std::string_view& from) {
  const ReadId read = reads_.restore(from);
  bases_ += reads_.length(read);
  return read;
}

uint32_t Batch::add(const ReadRecord& record, bool wanted, char*& text) {
  // The name takes part so that identical reads spread over equally good places too.
  const bool too_long = record.letters.size() > kLongestMappedRead;
  const size_t searched = too_long ? 0 : record.letters.size() - record.trimmed;
  const ReadId read =
      reads_.add(record.letters.substr(0, searched), hash_of(record.name) ^ hash_of(record.letters) * 3,
                 record.qualities.substr(0, searched));
  const std::string_view letters =
      too_long || record.trimmed > 0 || reads_.has_ambiguous(read) ? record.letters : std::string_view();
  const FieldSizes sizes{static_cast<uint32_t>(record.title.size()),
                         static_cast<uint32_t>(record.tags.size()),
                         static_cast<uint32_t>(letters.size()),
                         static_cast<uint32_t>(record.qualities.size()),
                         static_cast<uint8_t>(record.name.size()),
                         record.failed_quality_checks,
                         wanted};
  std::memcpy(text, &sizes, sizeof sizes);
  text += sizeof sizes;
  for (const std::string_view field : {record.title, record.tags, letters, record.qualities, record.name})
    text = std::copy(field.begin(), field.end(), text);
  return reads_.length(read);
}

void Batch::Reader::open(const Batch& batch, size_t block) {
  reads_ = &batch.reads_;
  next_read_ = reads_->block(block).begin;
  if (!batch.scratch_.is_open()) {
    next_text_ = batch.buffers_[block].as<char>().data();
    return;
  }
  if (buffer_.data() == nullptr) buffer_ = MemoryMap(kMostBlockTextBytes);
  batch.scratch_.read(batch.texts_[block].offset, buffer_.bytes().first(batch.texts_[block].bytes));
  next_text_ = buffer_.as<char>().data();
}

ReadRecord Batch::Reader::next() {
  if (reads_->is_absent(next_read_)) ++next_read_;
  FieldSizes sizes{};
  std::memcpy(&sizes, next_text_, sizeof sizes);
  next_text_ += sizeof sizes;
  const auto take = [&](size_t size) {
    return std::string_view(std::exchange(next_text_, next_text_ + size), size);
  };
  ReadRecord record;
  record.title = take(sizes.title);
  record.tags = take(sizes.tags);
  record.letters = take(sizes.letters);
  record.qualities = take(sizes.qualities);
  record.name = take(sizes.name);
  record.failed_quality_checks = sizes.failed_quality_checks;
  wanted_ = sizes.wanted;
  if (record.letters.empty()) {
    std::string& letters = letters_[next_read_ % 2];
    reads_->unpack(next_read_, kForwardStrand, bases_);
    letters.resize(bases_.size());
    // Comparisons and not a table, so that the loop is vectorised.
    std::ranges::transform(bases_, letters.begin(), [](Base base) {
      return static_cast<char>('A' + (base > 0 ? 'C' - 'A' : 0) + (base > 1 ? 'G' - 'C' : 0) +
                               (base > 2 ? 'T' - 'G' : 0));
    });
    record.letters = letters;
  }
  ++next_read_;
  return record;
}

}  // namespace shrew
