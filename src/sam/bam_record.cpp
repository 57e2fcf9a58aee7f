#include "sam/bam_record.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <utility>

#include "sam/htslib_handles.hpp"
#include "sam/tags.hpp"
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

HtslibHandle<bam1_t>& this_threads_record() {
  thread_local HtslibHandle<bam1_t> record(bam_init1());
  return record;
}

/// In place of the CIGAR, it has one that clips all bases and skips the same stretch of the reference.
void append_with_cigar_in_tag(OutputRecord record, std::string& encoded) {
  const std::span<const uint32_t> cigar = record.cigar;
  const auto elements = static_cast<int>(cigar.size());
  const std::array<uint32_t, 2> stand_in = {
      static_cast<uint32_t>(bam_cigar_gen(record.letters.size(), BAM_CSOFT_CLIP)),
      static_cast<uint32_t>(bam_cigar_gen(bam_cigar2rlen(elements, cigar.data()), BAM_CREF_SKIP))};
  std::string tags(record.tags);
  tags += "CGBI";
  append_number(static_cast<uint32_t>(elements), tags);
  tags.append(reinterpret_cast<const char*>(cigar.data()), cigar.size_bytes());
  record.cigar = stand_in;
  record.tags = tags;
  append_bam_record(record, encoded);
}

}  // namespace

void release_htslib_record() {
  if (this_threads_record()->m_data > 4 * kLargeRecordBytes) this_threads_record().reset(bam_init1());
}

const bam1_t& to_htslib(const OutputRecord& record) {
  bam1_t* const bam = this_threads_record().get();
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

void append_cigar_element(uint32_t element, std::string& text) {
  text += fmt::format_int(bam_cigar_oplen(element)).c_str();
  text += bam_cigar_opchr(element);
}

bool fits_bam(const OutputRecord& record) {
  return std::in_range<int32_t>(record.position) && std::in_range<int32_t>(record.mate_position) &&
         std::in_range<int32_t>(record.template_length);
}

void append_bam_record(const OutputRecord& record, std::string& encoded) {
  if (record.cigar.size() > UINT16_MAX) return append_with_cigar_in_tag(record, encoded);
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
  release_htslib_record();
}

std::string_view BamRecord::cigar_tag() const {
  const bool has_stand_in = start_.cigar_operations == 2 && load_number<uint32_t>(&bytes_[cigar_offset()]) ==
                                                                bam_cigar_gen(start_.bases, BAM_CSOFT_CLIP);
  return has_stand_in ? find_tag(tags(), "CGBI") : std::string_view();
}

std::string_view BamRecord::cigar_bytes() const {
  const std::string_view tag = cigar_tag();
  return tag.empty() ? bytes_.substr(cigar_offset(), bases_offset() - cigar_offset()) : array_of(tag);
}

uint32_t BamRecord::sum_of_good_qualities() const {
  constexpr uint8_t kLeastQuality = 15;
  uint32_t sum = 0;
  for (const uint8_t quality : qualities()) sum += quality >= kLeastQuality ? quality : 0;
  return sum;
}

int64_t BamRecord::end() const {
  constexpr uint32_t kConsumesReference = 2;
  int64_t length = 0;
  if ((start_.flag & BAM_FUNMAP) == 0)
    for_each_cigar_element([&](uint32_t element) {
      if ((bam_cigar_type(bam_cigar_op(element)) & kConsumesReference) != 0)
        length += bam_cigar_oplen(element);
    });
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
              .n_cigar = static_cast<uint32_t>(cigar_bytes().size() / sizeof(uint32_t)),
              .l_qseq = static_cast<int32_t>(start_.bases),
              .mtid = start_.mate_contig,
              .mpos = wide.mate_position,
              .isize = wide.template_length};
  storage += cigar_bytes();
  const std::string_view rest = bytes_.substr(bases_offset());
  storage += rest;
  if (const std::string_view tag = cigar_tag(); !tag.empty())
    storage.erase(storage.size() - rest.size() + (tag.data() - rest.data()), tag.size());
  bam.data = reinterpret_cast<uint8_t*>(storage.data());
  bam.m_data = bam.l_data = static_cast<int>(storage.size());
  return bam;
}

}  // namespace shrew
