#include "sorting/mate_tagger.hpp"

#include <htslib/sam.h>

#include <array>

namespace shrew {
namespace {

constexpr std::array<std::string_view, 3> kMateKeys = {"MQ", "MC", "ms"};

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
    mate.for_each_cigar_element([&](uint32_t element) { append_cigar_element(element, text_); });
    tags_.add("MC", text_);
  }
  tags_.add("ms", mate.sum_of_good_qualities());

  text_ = record.bytes().substr(0, record.bytes().size() - record.tags().size());
  text_ += tags_.bytes();
  const uint32_t rest = text_.size() - sizeof rest;
  std::memcpy(text_.data(), &rest, sizeof rest);
  sink_(BamRecord(text_));
}

}  // namespace shrew
