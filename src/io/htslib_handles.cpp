#include "io/htslib_handles.hpp"

#include <algorithm>
#include <cerrno>

#include "io/malformed.hpp"

namespace shrew {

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

}  // namespace shrew
