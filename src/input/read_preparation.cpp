#include "input/read_preparation.hpp"

#include <algorithm>

namespace shrew {
namespace {

/// Trimming leaves at least so many bases.
constexpr size_t kShortestTrimmed = 35;
/// A barcode's bases of lower quality are written in lower case.
constexpr int kSureBarcodeQuality = 13;

/// Illumina's comment reads "1:Y:0:ACGT" for such a read.
bool failed_filter(std::string_view title) {
  const size_t colon = title.find(':', title.find_first_of(" \t"));
  return colon != std::string_view::npos && title.substr(colon + 1).starts_with('Y');
}

uint32_t poor_tail_of(std::string_view qualities, int threshold) {
  uint32_t tail = 0;
  int shortfall = 0;
  int greatest = 0;
  for (size_t left = qualities.size(); left > kShortestTrimmed && shortfall >= 0; --left) {
    shortfall += threshold - (qualities[left - 1] - '!');
    if (shortfall <= greatest) continue;
    greatest = shortfall;
    tail = qualities.size() - left + 1;
  }
  return tail;
}

}  // namespace

bool ReadPreparation::takes(const ReadRecord& read, MateRole role) const {
  if (role != MateRole::kUnstated) return roles == 0 || has_chosen(role);
  return !drops_filtered || !failed_filter(read.title);
}

void ReadTrimmer::trim(ReadRecord& read, ReadRecord* mate) {
  const std::array reads = {&read, mate};
  const size_t count = mate != nullptr ? 2 : 1;
  barcode_.clear();
  for (size_t i = 0; i < count; ++i) {
    const ReadPreparation& preparation = preparations_[i];
    if (preparation.barcode_bases > 0) take_barcode(*reads[i], preparation.barcode_bases);
    if (preparation.trim_quality > 0)
      reads[i]->trimmed = poor_tail_of(reads[i]->qualities, static_cast<int>(preparation.trim_quality));
  }
  for (size_t i = 0; i < count; ++i)
    if (!barcode_.empty() || reads[i]->trimmed > 0) add_tags(*reads[i], tags_[i]);
}

void ReadTrimmer::take_barcode(ReadRecord& read, size_t bases) {
  bases = std::min(bases, read.letters.size());
  for (size_t at = 0; at < bases; ++at) {
    const bool is_sure = read.qualities.empty() || read.qualities[at] - '!' >= kSureBarcodeQuality;
    barcode_ += is_sure ? read.letters[at] : static_cast<char>(read.letters[at] - 'A' + 'a');
  }
  read.letters.remove_prefix(bases);
  if (!read.qualities.empty()) read.qualities.remove_prefix(bases);
}

void ReadTrimmer::add_tags(ReadRecord& read, TagBuffer& tags) const {
  tags.clear();
  if (!barcode_.empty()) tags.add("BC", barcode_);
  if (read.trimmed > 0) tags.add("XC", static_cast<int64_t>(read.letters.size() - read.trimmed));
  read.most_text_bytes += tags.bytes().size();
  tags.add_missing(read.tags);
  read.tags = tags.bytes();
}

}  // namespace shrew
