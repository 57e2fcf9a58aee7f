#include "input/bam_records.hpp"

#include "sam/tags.hpp"
#include "stream/malformed.hpp"

namespace shrew {

BamRecords::BamRecords(const std::filesystem::path& path, uint64_t most_bytes)
    : bytes_(path), most_bytes_(most_bytes) {
  try {
    if (bytes_.content() != ByteReader::Content::kBam) throw Malformed("it is not BAM");
    (void)read_number();
    read(read_number(), header_);
    header_.resize(std::min(header_.size(), header_.find('\0')));
    contigs_ = read_number();
    for (uint32_t contig = 0; contig < contigs_; ++contig, pop())
      read(uint64_t{read_number()} + sizeof(uint32_t), record_);
  } catch (const Malformed& fault) {
    bytes_.refuse(0, {}, fault.what());
  }
}

bool BamRecords::read(uint64_t count, std::string& into) {
  if (count > most_bytes_)
    throw Malformed("{} of it are needed at once, for which --memory is too small", format_size(count));
  const size_t begin = into.size();
  into.resize(begin + count);
  for (size_t done = 0, added = 0; done < count; done += added) {
    added = bytes_.read(std::span(into).subspan(begin + done));
    if (added == 0 && begin + done > 0) throw Malformed("the file is truncated");
    if (added == 0) return false;
  }
  return true;
}

uint32_t BamRecords::read_number() {
  std::string bytes;
  if (!read(sizeof(uint32_t), bytes)) throw Malformed("the file is truncated");
  return load_number<uint32_t>(bytes.data());
}

std::optional<BamRecord> BamRecords::peek() {
  if (!record_.empty()) return BamRecord(record_);
  try {
    if (!read(sizeof(uint32_t), record_)) {
      pop();
      return std::nullopt;
    }
    ++records_;
    read(load_number<uint32_t>(record_.data()), record_);
    check_record();
  } catch (const Malformed& fault) {
    bytes_.refuse(records_, {}, fault.what());
  }
  return BamRecord(record_);
}

void BamRecords::check_record() const {
  if (record_.size() < sizeof(BamRecordStart)) throw Malformed("the record is malformed");
  const auto start = load_number<BamRecordStart>(record_.data());
  const uint64_t before_tags = sizeof start + start.name_bytes + sizeof(uint32_t) * start.cigar_operations +
                               divide_up(start.bases, 2) + start.bases;
  if (start.name_bytes == 0 || before_tags > record_.size() || start.position < -1 || start.contig < -1 ||
      start.contig >= int64_t{contigs_})
    throw Malformed("the record is malformed");
  std::string_view tags = BamRecord(record_).tags();
  while (!tags.empty())
    if (take_tag(tags).empty()) throw Malformed("its tags are malformed");
}

}  // namespace shrew
