#include "sam/bam_record.hpp"

#include <algorithm>
#include <cerrno>
#include <utility>

#include "sam/htslib_handles.hpp"
#include "stream/malformed.hpp"

namespace shrew {
namespace {

void append_wide_start(BamRecordStart start, const OutputRecord& record, std::string& encoded) {
  start.bytes_after_this_field += sizeof(WideFields);
  start.position = kWidePosition;
  start.mate_position = static_cast<int32_t>(record.position);
  start.template_length = static_cast<int32_t>(record.position >> 32);
  append_number(start, encoded);
  append_number(WideFields{record.mate_position, record.template_length}, encoded);
}

}  // namespace

const bam1_t& to_htslib(const OutputRecord& record) {
  thread_local const HtslibHandle<bam1_t> converted(bam_init1());
  bam1_t* const bam = converted.get();
  if (bam == nullptr) throw std::bad_alloc();
  if (bam_set1(bam, record.name.size(), record.name.data(), record.flag, record.contig, record.position,
               record.mapq, record.cigar.size(), record.cigar.data(), record.mate_contig,
               record.mate_position, record.template_length, record.letters.size(), record.letters.data(),
               nullptr, record.tags.size()) < 0)
    throw_system_error("encode the record of", excerpt(record.name), errno);
  std::ranges::transform(record.qualities, bam_get_qual(bam), [](char quality) { return quality - '!'; });
  std::ranges::copy(record.tags, reinterpret_cast<char*>(bam->data) + bam->l_data);
  bam->l_data += static_cast<int>(record.tags.size());
  return *bam;
}

bool fits_bam(const OutputRecord& record) {
  return std::in_range<int32_t>(record.position) && std::in_range<int32_t>(record.mate_position) &&
         std::in_range<int32_t>(record.template_length);
}

void append_bam_record(const OutputRecord& record, std::string& encoded) {
  const bam1_t& bam = to_htslib(record);
  // In memory, htslib pads the name.
  const size_t name_bytes = bam.core.l_qname - bam.core.l_extranul;
  const size_t other_bytes = bam.l_data - bam.core.l_qname;
  const BamRecordStart start = {.bytes_after_this_field = static_cast<uint32_t>(
                                    sizeof start - sizeof(uint32_t) + name_bytes + other_bytes),
                                .contig = bam.core.tid,
                                .position = static_cast<int32_t>(bam.core.pos),
                                .name_bytes = static_cast<uint8_t>(name_bytes),
                                .mapq = bam.core.qual,
                                .bin = bam.core.bin,
                                .cigar_operations = static_cast<uint16_t>(bam.core.n_cigar),
                                .flag = bam.core.flag,
                                .bases = static_cast<uint32_t>(bam.core.l_qseq),
                                .mate_contig = bam.core.mtid,
                                .mate_position = static_cast<int32_t>(bam.core.mpos),
                                .template_length = static_cast<int32_t>(bam.core.isize)};
  fits_bam(record) ? append_number(start, encoded) : append_wide_start(start, record, encoded);
  encoded.append(bam_get_qname(&bam), name_bytes);
  encoded.append(bam_get_qname(&bam) + bam.core.l_qname, other_bytes);
}

int64_t BamRecord::end() const {
  constexpr uint32_t kConsumesReference = 2;
  int64_t length = 0;
  for (size_t number = 0; number < start_.cigar_operations && (start_.flag & BAM_FUNMAP) == 0; ++number)
    if (const uint32_t element = cigar_element(number);
        (bam_cigar_type(bam_cigar_op(element)) & kConsumesReference) != 0)
      length += bam_cigar_oplen(element);
  return position_of(start_) + std::max<int64_t>(length, 1);
}

bam1_t BamRecord::to_htslib(std::string& storage) const {
  // In memory, the name is padded so that the CIGAR is aligned.
  storage = name();
  storage.resize(round_up(start_.name_bytes, sizeof(uint32_t)));
  const WideFields wide = is_wide() ? load_number<WideFields>(&bytes_[sizeof start_])
                                    : WideFields{start_.mate_position, start_.template_length};
  bam1_t bam{};
  bam.core = {.pos = position_of(start_),
              .tid = start_.contig,
              .bin = start_.bin,
              .qual = start_.mapq,
              .l_extranul = static_cast<uint8_t>(storage.size() - start_.name_bytes),
              .flag = start_.flag,
              .l_qname = static_cast<uint16_t>(storage.size()),
              .n_cigar = start_.cigar_operations,
              .l_qseq = static_cast<int32_t>(start_.bases),
              .mtid = start_.mate_contig,
              .mpos = wide.mate_position,
              .isize = wide.template_length};
  storage += bytes_.substr(cigar_offset());
  bam.data = reinterpret_cast<uint8_t*>(storage.data());
  bam.m_data = bam.l_data = static_cast<int>(storage.size());
  return bam;
}

}  // namespace shrew
