#include <algorithm>
#include <vector>

#include "input/binary_parser.hpp"
#include "sam/bam_layout.hpp"
#include "stream/malformed.hpp"

namespace shrew {
namespace {

/// Reads BAM from the shared decoding layer. Unlike htslib's reader, it can check a size before allocating
/// it, and it does not hold the header's contigs.
class BamParser final : public BinaryParser {
 public:
  BamParser(ByteReader& bytes, const ReadSourceOptions& options, Observer& observer)
      : BinaryParser(bytes, options, observer) {
    try {
      read_header();
    } catch (const Malformed& fault) {
      bytes.refuse(0, {}, fault.what());
    }
  }

  [[nodiscard]] uint64_t memory_bytes() const override { return 2560 * kKiB + 4 * header_lines().size(); }

 private:
  static constexpr size_t kBufferBytes = 512 * kKiB;

  /// Buffers `count` bytes, unless the file ends first.
  bool has(size_t count) {
    if (unread_.size() >= count) return true;
    if (!unread_.empty()) std::memmove(buffer_.data(), unread_.data(), unread_.size());
    if (count > buffer_.size()) buffer_.resize(count);  // Only for a long read.
    size_t size = unread_.size();
    for (size_t added = 1; size < count && added > 0; size += added)
      added = bytes_.read(std::span(buffer_).subspan(size));
    unread_ = {buffer_.data(), size};
    return size >= count;
  }

  /// The bytes last until the next call.
  std::string_view take(size_t count) {
    if (!has(count)) throw Malformed("the file is truncated");
    const std::string_view taken = unread_.substr(0, count);
    unread_.remove_prefix(count);
    return taken;
  }

  std::string_view take_some_of(uint64_t& count) {
    const std::string_view taken = take(std::min<uint64_t>(count, kBufferBytes / 4));
    count -= taken.size();
    return taken;
  }

  uint32_t take_number() { return load_number<uint32_t>(take(sizeof(uint32_t)).data()); }

  void skip(uint64_t count) {
    while (count > 0) take_some_of(count);
  }

  void read_header() {
    skip(kBamMagic.size());
    for (uint64_t text_bytes = take_number(); text_bytes > 0;) scan_header(take_some_of(text_bytes));
    scan_header("\n");
    for (uint32_t contigs = take_number(); contigs > 0; --contigs)
      skip(uint64_t{take_number()} + sizeof(uint32_t));
  }

  bool next_stored(StoredRecord& stored) override {
    while (has(1)) {
      start_record();
      const auto start = load_number<BamRecordStart>(take(sizeof(BamRecordStart)).data());
      const uint64_t cigar_bytes = sizeof(uint32_t) * start.cigar_operations;
      const uint64_t packed_bytes = divide_up(start.bases, 2);
      const uint64_t bytes_before_tags =
          sizeof start - sizeof(uint32_t) + start.name_bytes + cigar_bytes + packed_bytes + start.bases;
      if (start.name_bytes == 0 || bytes_before_tags > start.bytes_after_this_field)
        throw Malformed("the record is malformed");
      const uint64_t tag_bytes = start.bytes_after_this_field - bytes_before_tags;

      name_ = take(start.name_bytes);
      skip(cigar_bytes);
      if (!is_primary(start.flag)) {
        skip(packed_bytes + start.bases + tag_bytes);
        continue;
      }
      stored.name = std::string_view(name_).substr(0, name_.find('\0'));
      stored.flag = start.flag;
      check_size(start.bases, tag_bytes);
      const std::string_view rest = take(packed_bytes + start.bases + tag_bytes);
      stored.packed_bases = rest.substr(0, packed_bytes);
      stored.qualities = rest.substr(packed_bytes, start.bases);
      stored.tags = rest.substr(packed_bytes + start.bases);
      return true;
    }
    return false;
  }

  std::vector<char> buffer_ = std::vector<char>(kBufferBytes);
  std::string_view unread_;
  std::string name_;
};

}  // namespace

std::unique_ptr<ReadParser> make_bam_parser(ByteReader& bytes, const ReadSourceOptions& options,
                                            Observer& observer) {
  return std::make_unique<BamParser>(bytes, options, observer);
}

}  // namespace shrew
