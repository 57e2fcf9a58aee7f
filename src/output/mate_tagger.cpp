#include "output/mate_tagger.hpp"

#include <fmt/format.h>
#include <htslib/sam.h>

#include <array>

namespace shrew {
namespace {

constexpr std::array<std::string_view, 3> kMateKeys = {"MQ", "MC", "ms"};

uint32_t score_of(const BamRecord& record) {
  constexpr uint8_t kLeastQuality = 15;
  uint32_t score = 0;
  for (const uint8_t quality : record.qualities()) score += quality >= kLeastQuality ? quality : 0;
  return score;
}

}  // namespace

void MateTagger::add(const BamRecord& record) {
  if ((record.start().flag & (BAM_FPAIRED | BAM_FSECONDARY | BAM_FSUPPLEMENTARY)) != BAM_FPAIRED)
    return sink_(record);
  if (held_.empty() || BamRecord(held_).name() != record.name()) {
    flush();
    held_ = record.bytes();
    return;
  }
  const BamRecord first(held_);
  pass_on(first, record);
  pass_on(record, first);
  held_.clear();
}

void MateTagger::flush() {
  if (!held_.empty()) sink_(BamRecord(held_));
  held_.clear();
}

void MateTagger::pass_on(const BamRecord& record, const BamRecord& mate) {
  tags_.clear();
  tags_.add_except(record.tags(), kMateKeys);
  // For an unmapped mate fixmate writes MC:Z:*, which Picard refuses and markdup has no use for.
  if ((mate.start().flag & BAM_FUNMAP) == 0) {
    tags_.add("MQ", mate.start().mapq);
    text_.clear();
    for (size_t number = 0; number < mate.start().cigar_operations; ++number) {
      text_ += fmt::format_int(bam_cigar_oplen(mate.cigar_element(number))).c_str();
      text_ += bam_cigar_opchr(mate.cigar_element(number));
    }
    tags_.add("MC", text_);
  }
  tags_.add("ms", score_of(mate));

  text_ = record.bytes().substr(0, record.bytes().size() - record.tags().size());
  text_ += tags_.bytes();
  const uint32_t rest = text_.size() - sizeof rest;
  std::memcpy(text_.data(), &rest, sizeof rest);
  sink_(BamRecord(text_));
}

}  // namespace shrew
