#include "input/binary_parser.hpp"

#include <htslib/sam.h>

#include <algorithm>
#include <utility>

#include "core/bases.hpp"
#include "sam/base_tags.hpp"
#include "stream/characters.hpp"
#include "stream/malformed.hpp"

namespace shrew {
namespace {

constexpr std::string_view kReadGroup = "@RG\t";
constexpr char kNoQualities = '\xff';

bool is_kept(std::string_view header_line) {
  return header_line.starts_with(kReadGroup) || header_line.starts_with("@PG\t") ||
         header_line.starts_with("@CO\t");
}

MateRole role_of(uint16_t flag) {
  const int ends = flag & (BAM_FREAD1 | BAM_FREAD2);
  if ((flag & BAM_FPAIRED) == 0) return MateRole::kSingle;
  if (ends == BAM_FREAD1 || ends == BAM_FREAD2)
    return ends == BAM_FREAD1 ? MateRole::kFirst : MateRole::kSecond;
  throw Malformed("its flags say that it is paired, but not which mate it is");
}

}  // namespace

bool BinaryParser::is_primary(uint16_t flag) { return (flag & (BAM_FSECONDARY | BAM_FSUPPLEMENTARY)) == 0; }

void BinaryParser::check_size(uint64_t bases, uint64_t tag_bytes) const {
  if (bases > limit_.bases) throw Malformed("{}", limit_.too_many_bases());
  if (tag_bytes > limit_.text_bytes)
    throw Malformed(
        "{}", limit_.with_advice(fmt::format("its tags exceed the limit of {} bytes", limit_.text_bytes)));
}

void BinaryParser::scan_header(std::string_view text) {
  while (!text.empty()) {
    const size_t before = text.size();
    const std::string_view part = take_field(text, '\n');
    if (header_line_.size() < kReadGroup.size() || is_kept(header_line_)) header_line_ += part;
    const bool is_read_group = header_line_.starts_with(kReadGroup);
    size_t& kept_bytes = is_read_group ? read_group_bytes_ : history_bytes_;
    if (is_kept(header_line_) && kept_bytes + header_line_.size() >= kMaxHeaderLinesBytes) {
      if (is_read_group)
        throw Malformed("its @RG lines exceed the limit of {}", format_size(kMaxHeaderLinesBytes));
      if (!std::exchange(has_lost_history_, true))
        observer_.warning(
            fmt::format("the @PG and @CO lines of {} exceed the limit of {}, so some are left out",
                        bytes_.name(), format_size(kMaxHeaderLinesBytes)));
      header_line_ = "skip";
    }
    if (part.size() == before) break;
    if (is_kept(header_line_)) {
      kept_bytes += header_line_.size() + 1;
      // The text may be padded with zeros, or have come from Windows.
      header_lines_.append(header_line_, 0, header_line_.find_first_of({"\r\0", 2})) += '\n';
    }
    header_line_.clear();
  }
}

bool BinaryParser::next(ParsedRead& read) {
  StoredRecord stored;
  try {
    if (!next_stored(stored)) return false;
    read.role = role_of(stored.flag);
    restore(stored, read.record);
    return true;
  } catch (const Malformed& fault) {
    bytes_.refuse(record_number_, stored.name, fault.what());
  }
}

void BinaryParser::restore(const StoredRecord& stored, ReadRecord& read) {
  constexpr std::string_view kLetterOfCode = "NACMGRSVTWYHKDBN";
  letters_.resize(2 * stored.packed_bases.size());
  char* letter = letters_.data();
  for (const uint8_t pair : stored.packed_bases) {
    *letter++ = kLetterOfCode[pair >> 4];
    *letter++ = kLetterOfCode[pair & 15];
  }
  letters_.resize(stored.qualities.size());

  qualities_ = stored.qualities.starts_with(kNoQualities) ? std::string_view() : stored.qualities;
  for (char& quality : qualities_) quality = static_cast<char>(quality + '!');
  if (!is_graphic(qualities_)) throw Malformed("it has a quality over 93");
  if ((stored.flag & BAM_FREVERSE) != 0) {
    std::ranges::reverse(qualities_);
    std::ranges::reverse(letters_);
    std::ranges::transform(letters_, letters_.begin(), complement_letter);
  }

  tags_.clear();
  if (!tags_.add_read_tags(stored.tags, dropped_)) throw Malformed("its tags are malformed");
  if ((stored.flag & BAM_FREVERSE) != 0 && !letters_.empty()) {
    std::swap(tags_, reversed_tags_);
    tags_.clear();
    add_tags_for_part(reversed_tags_.bytes(), {letters_.size(), 0, letters_.size(), true}, letters_, tags_);
  }
  if (keep_titles_) {  // The tags become a comment that -C reads back.
    title_ = stored.name;
    append_sam_tags(tags_.bytes(), title_);
  }
  read = {.name = stored.name,
          .title = title_,
          .letters = letters_,
          .qualities = qualities_,
          .tags = tags_.bytes(),
          .failed_quality_checks = (stored.flag & BAM_FQCFAIL) != 0,
          .group_hash = group_hash_of_tags(tags_.bytes()),
          .most_text_bytes = static_cast<uint32_t>(2 * stored.name.size() + stored.tags.size() +
                                                   most_sam_text(stored.tags))};
}

}  // namespace shrew
