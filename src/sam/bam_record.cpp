#include "sam/bam_record.hpp"

#include <algorithm>
#include <cerrno>
#include <utility>

#include "sam/htslib_handles.hpp"
#include "stream/malformed.hpp"

namespace shrew {
namespace {

/// It lasts until this thread's next call.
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

void append_wide_start(BamRecordStart start, const OutputRecord& record, std::string& encoded) {
  start.bytes_after_this_field += sizeof(WideFields);
  start.position = kWidePosition;
  start.mate_position = static_cast<int32_t>(record.position);
  start.template_length = static_cast<int32_t>(record.position >> 32);
  append_number(start, encoded);
  append_number(WideFields{record.mate_position, record.template_length}, encoded);
}

}  // namespace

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

OutputRecord BamRecord::decode(std::vector<uint32_t>& cigar, std::string& text) const {
  cigar.resize(start_.cigar_operations);
  for (size_t number = 0; number < cigar.size(); ++number) cigar[number] = cigar_element(number);
  text.clear();
  const auto* const packed = reinterpret_cast<const uint8_t*>(bytes_.data() + bases_offset());
  for (uint32_t at = 0; at < start_.bases; ++at) text += seq_nt16_str[bam_seqi(packed, at)];
  if (!qualities().starts_with('\xff'))
    for (const char quality : qualities()) text += static_cast<char>(quality + '!');
  const WideFields wide = is_wide() ? load_number<WideFields>(&bytes_[sizeof start_])
                                    : WideFields{start_.mate_position, start_.template_length};
  return {.name = name(),
          .flag = start_.flag,
          .contig = start_.contig,
          .position = position_of(start_),
          .mapq = start_.mapq,
          .cigar = cigar,
          .mate_contig = start_.mate_contig,
          .mate_position = wide.mate_position,
          .template_length = wide.template_length,
          .letters = std::string_view(text).substr(0, start_.bases),
          .qualities = std::string_view(text).substr(start_.bases),
          .tags = tags(),
          .input_tags = {}};
}

}  // namespace shrew
