#include "batch/batch.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "batch/long_read_room.hpp"
#include "input/read_limit.hpp"
#include "sweep/page_checksum.hpp"

namespace shrew {
namespace {

/// Comes before a record's fields, which follow in this order.
struct FieldSizes {
  uint32_t title;
  uint32_t tags;
  uint32_t letters;  ///< 0 if the packed bases say it all.
  uint32_t qualities;
  uint32_t row;
  uint8_t name;
  bool failed_quality_checks;
  bool wanted;
};

uint32_t hash_of(std::string_view text) { return checksum(std::as_bytes(std::span(text))); }

}  // namespace

Batch::Batch(uint64_t read_set_bytes, File scratch, Space space, size_t longest_short_single,
             Protocol protocol)
    : reads_(read_set_bytes, space),
      longest_short_single_(longest_short_single),
      protocol_(protocol),
      scratch_(std::move(scratch)) {}

void Batch::clear() {
  reads_.clear();
  texts_.clear();
  pair_notes_.clear();
  bases_ = 0;
  std::erase_if(buffers_, [](const MemoryMap& buffer) { return buffer.size() > kMostBlockTextBytes; });
}

void Batch::for_each_block(const Workers& workers, const std::function<void(ThreadId, size_t)>& visit) const {
  for (size_t first = 0, last = 0; first < texts_.size(); first = last) {
    uint64_t most_bytes = LongReadRoom::thread_bytes(texts_[last++].weight);
    for (; last < texts_.size(); ++last) {
      most_bytes = std::max(most_bytes, LongReadRoom::thread_bytes(texts_[last].weight));
      if (most_bytes * std::min<size_t>(workers.threads(), last + 1 - first) > thread_room_) break;
    }
    workers.for_each(last - first, [&](ThreadId thread, size_t number) { visit(thread, first + number); });
  }
}

bool Batch::has_room(const ReadFeed& feed) const {
  if (!feed.samples()) return has_room();
  return reads_.has_room(1 + kEpochBlocks,
                         kMostBlockBases + ReadFeed::kEpochBytes / 2 + 2 * kLongestShortRead);
}

uint32_t Batch::read_block(ReadFeed& feed, bool within_epoch) {
  const size_t number = scratch_.is_open() ? 0 : texts_.size();
  if (number == buffers_.size()) buffers_.emplace_back(kMostBlockTextBytes);
  MemoryMap& buffer = buffers_[number];
  BlockText text{next_offset(), 0, 0, false};
  uint32_t count = 0;
  uint64_t bases = 0;
  ReadRecord read;
  ReadRecord mate;
  while (count < kBlockReads && std::max(text.bytes, bases) < kBlockTextBytes) {
    const uint32_t reads = feed.next(read, mate, within_epoch);
    if (reads == 0) break;
    if (count == 0) reads_.start_block();
    const Conversion conversion = conversion_of(protocol_, read.letters, reads == 2 ? mate.letters : "");
    bases += add(read, conversion, reads == 1 ? longest_short_single_ : kLongestShortRead, feed.note().wanted,
                 buffer, text);
    if (reads == 2)
      bases += add(mate, opposite(conversion), kLongestShortRead, feed.note().wanted, buffer, text);
    text.weight = std::max<uint32_t>(text.weight, weight_of(read) + (reads == 2 ? weight_of(mate) : 0));
    if (reads == 1 && feed.may_pair()) reads_.add_absent();
    if (feed.samples()) {
      pair_notes_.resize(reads_.id_limit() / 2);
      pair_notes_.back() = feed.note();
    }
    count += feed.may_pair() ? 2 : 1;
  }
  if (count == 0) return 0;
  bases_ += bases;

  text.bytes = round_up(text.bytes, kPageBytes);
  texts_.push_back(text);
  if (scratch_.is_open()) scratch_.write(text.offset, buffer.bytes().first(text.bytes));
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

uint32_t Batch::add(const ReadRecord& record, Conversion conversion, size_t longest_short, bool wanted,
                    MemoryMap& buffer, BlockText& text) {
  const bool is_long = record.letters.size() > longest_short;
  text.has_long_reads |= is_long;
  bases_ += is_long ? std::max<uint64_t>(record.letters.size(), weight_of(record)) : 0;
  const size_t searched = is_long ? 0 : record.letters.size() - record.trimmed;
  // The name takes part so that identical reads spread over equally good places too.
  const ReadId read =
      reads_.add(record.letters.substr(0, searched), hash_of(record.name) ^ hash_of(record.letters) * 3,
                 record.qualities.substr(0, searched), conversion);
  const std::string_view letters =
      is_long || record.trimmed > 0 || reads_.has_ambiguous(read) ? record.letters : std::string_view();
  const FieldSizes sizes{static_cast<uint32_t>(record.title.size()),
                         static_cast<uint32_t>(record.tags.size()),
                         static_cast<uint32_t>(letters.size()),
                         static_cast<uint32_t>(record.qualities.size()),
                         record.row,
                         static_cast<uint8_t>(record.name.size()),
                         record.failed_quality_checks,
                         wanted};
  const uint64_t end =
      text.bytes + sizeof sizes + sizes.title + sizes.tags + sizes.letters + sizes.qualities + sizes.name;
  if (end > buffer.size()) {
    MemoryMap larger(round_up(end, kPageBytes));
    std::memcpy(larger.data(), buffer.data(), text.bytes);
    buffer = std::move(larger);
  }
  char* next = &buffer.as<char>()[std::exchange(text.bytes, end)];
  std::memcpy(next, &sizes, sizeof sizes);
  next += sizeof sizes;
  for (const std::string_view field : {record.title, record.tags, letters, record.qualities, record.name})
    next = std::copy(field.begin(), field.end(), next);
  return reads_.length(read);
}

void Batch::Reader::open(const Batch& batch, size_t block) {
  reads_ = &batch.reads_;
  next_read_ = reads_->block(block).begin;
  if (!batch.scratch_.is_open()) {
    next_text_ = batch.buffers_[block].as<char>().data();
    return;
  }
  if (const uint64_t bytes = std::max(kMostBlockTextBytes, batch.texts_[block].bytes);
      buffer_.size() != bytes)
    buffer_ = MemoryMap(bytes);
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
  record.row = sizes.row;
  wanted_ = sizes.wanted;
  if (record.letters.empty()) {
    std::string& letters = letters_[next_read_ % 2];
    reads_->unpack(next_read_, kForwardStrand, bases_);
    reads_->unconvert(next_read_, kForwardStrand, bases_);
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
