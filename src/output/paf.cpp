#include "output/paf.hpp"

#include <fmt/format.h>
#include <htslib/sam.h>

#include <array>

#include "sam/bam_record.hpp"
#include "sam/tags.hpp"

namespace shrew {
namespace {

class PafSink final : public AlignmentSink {
 public:
  explicit PafSink(PendingFile& file) : file_(file) {}

  void write_header(const SamHeader& /*header*/) override {}
  void write(std::string_view encoded) override { file_.write(encoded); }
  void finish() override {}

 private:
  PendingFile& file_;
};

}  // namespace

void append_paf_line(const OutputRecord& record, const HeaderContig& contig, std::string& text) {
  std::span<const uint32_t> cigar = record.cigar;
  std::array<int64_t, 2> clips{};
  for (; !cigar.empty() && is_clip(cigar.front()); cigar = cigar.subspan(1))
    clips[0] += bam_cigar_oplen(cigar.front());
  for (; !cigar.empty() && is_clip(cigar.back()); cigar = cigar.first(cigar.size() - 1))
    clips[1] += bam_cigar_oplen(cigar.back());
  const bool reversed = (record.flag & BAM_FREVERSE) != 0;
  if (reversed) std::swap(clips[0], clips[1]);

  const auto elements = static_cast<int>(cigar.size());
  const int64_t in_read = bam_cigar2qlen(elements, cigar.data());
  const int64_t in_text = bam_cigar2rlen(elements, cigar.data());
  int64_t columns = 0;
  for (const uint32_t element : cigar) columns += bam_cigar_oplen(element);
  const int64_t matches = columns - integer_of(find_tag(record.tags, "NM")).value_or(0);

  const std::string_view mate = (record.flag & BAM_FPAIRED) == 0  ? ""
                                : (record.flag & BAM_FREAD1) != 0 ? "/1"
                                                                  : "/2";
  fmt::format_to(std::back_inserter(text), "{}{}\t{}\t{}\t{}\t{}\t{}\t{}\t{}\t{}\t{}\t{}\t{}\ttp:A:{}",
                 record.name, mate, clips[0] + in_read + clips[1], clips[0], clips[0] + in_read,
                 reversed ? '-' : '+', contig.name, contig.length, record.position, record.position + in_text,
                 matches, columns, record.mapq, (record.flag & BAM_FSECONDARY) != 0 ? 'S' : 'P');
  for (const std::string_view key : {"NM", "AS", "XS", "ZP", "RG"})
    append_sam_tags(find_tag(record.tags, key), text);
  text += "\tcg:Z:";
  for (const uint32_t element : cigar) append_cigar_element(element, text);
  text += '\n';
}

std::unique_ptr<AlignmentSink> make_paf_sink(PendingFile& file) { return std::make_unique<PafSink>(file); }

}  // namespace shrew
