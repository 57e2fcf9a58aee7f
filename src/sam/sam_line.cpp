#include "sam/sam_line.hpp"

#include <htslib/sam.h>

#include <charconv>
#include <limits>

#include "sam/limits.hpp"
#include "stream/characters.hpp"
#include "stream/malformed.hpp"

namespace shrew {
namespace {

constexpr size_t kNumberText = 20;
constexpr std::string_view kCigarLetters = BAM_CIGAR_STR;

char* put_field(std::string_view text, char* out) {
  if (text.empty()) text = "*";
  std::memcpy(out, text.data(), text.size());
  out[text.size()] = '\t';
  return out + text.size() + 1;
}

char* put_number(int64_t number, char after, char* out) {
  out = std::to_chars(out, out + kNumberText, number).ptr;
  *out = after;
  return out + 1;
}

template <class Number>
Number take_number(std::string_view& line, std::string_view column) {
  const std::string_view field = take_field(line, '\t');
  const auto number = parse_number<Number>(field);
  if (!number) throw Malformed("its {} is {}", column, excerpt(field));
  return *number;
}

int64_t take_position(std::string_view& line, std::string_view column) {
  const auto position = take_number<int64_t>(line, column);
  if (position < 0) throw Malformed("its {} is negative", column);
  if (position >> kPositionBits != 0) throw Malformed("its {} is too large", column);
  return position - 1;
}

std::string_view take_optional(std::string_view& line) {
  const std::string_view field = take_field(line, '\t');
  if (field.empty()) throw Malformed("it has too few fields");
  return field == "*" ? std::string_view() : field;
}

int32_t contig_number(std::string_view name, const ContigNames& contigs) {
  const auto number = contigs.number(name);
  if (!number) throw Malformed("its contig {} is not in shrew's index", excerpt(name));
  return *number;
}

}  // namespace

void append_sam_line(const OutputRecord& record, const ContigNames& contigs, std::string& text) {
  constexpr size_t kNumbersAndTabs = 96;
  constexpr size_t kCigarOperationText = 10;
  const std::string_view contig = contigs.name(record.contig);
  const std::string_view mate_contig =
      record.mate_contig >= 0 && record.mate_contig == record.contig ? "=" : contigs.name(record.mate_contig);
  const size_t before = text.size();
  text.resize(before + kNumbersAndTabs + record.name.size() + contig.size() + mate_contig.size() +
              kCigarOperationText * record.cigar.size() + record.letters.size() + record.qualities.size() +
              most_sam_text(record.tags));

  char* out = put_field(record.name, &text[before]);
  out = put_number(record.flag, '\t', out);
  out = put_field(contig, out);
  out = put_number(record.position + 1, '\t', out);
  out = put_number(record.mapq, '\t', out);
  for (const uint32_t operation : record.cigar)
    out = put_number(bam_cigar_oplen(operation), bam_cigar_opchr(operation), out);
  if (record.cigar.empty()) *out++ = '*';
  *out++ = '\t';
  out = put_field(mate_contig, out);
  out = put_number(record.mate_position + 1, '\t', out);
  out = put_number(record.template_length, '\t', out);
  out = put_field(record.letters, out);
  out = put_field(record.qualities, out);
  out = put_sam_tags(record.tags, out - 1);
  *out++ = '\n';
  text.resize(out - text.data());
}

OutputRecord SamLineParser::parse(std::string_view line, const ContigNames& contigs) {
  OutputRecord record;
  record.name = take_field(line, '\t');
  if (record.name.empty() || record.name.size() > kMaxReadNameLength || record.name[0] == '@' ||
      has_control_characters(record.name))
    throw Malformed("its name is not valid");
  record.flag = take_number<uint16_t>(line, "FLAG");
  record.contig = contig_number(take_field(line, '\t'), contigs);
  record.position = take_position(line, "POS");
  record.mapq = take_number<uint8_t>(line, "MAPQ");
  const uint64_t cigar_bases = parse_cigar(take_optional(line));
  record.cigar = cigar_;
  const std::string_view mate_contig = take_field(line, '\t');
  record.mate_contig = mate_contig == "=" ? record.contig : contig_number(mate_contig, contigs);
  record.mate_position = take_position(line, "PNEXT");
  record.template_length = take_number<int64_t>(line, "TLEN");
  // bwa leaves these two fields blank for an empty read.
  record.letters = take_field(line, '\t');
  record.qualities = take_field(line, '\t');
  if (record.letters == "*") record.letters = {};
  if (record.qualities == "*") record.qualities = {};

  if (!is_graphic(record.letters) || !is_graphic(record.qualities) ||
      (!record.qualities.empty() && record.qualities.size() != record.letters.size()))
    throw Malformed("its qualities do not fit its bases");
  const bool needs_cigar = (record.flag & BAM_FUNMAP) == 0 || !cigar_.empty();
  if (needs_cigar && !record.letters.empty() && cigar_bases != record.letters.size())
    throw Malformed("its CIGAR does not fit its bases");
  tags_.clear();
  if (!tags_.add_sam_text(line)) throw Malformed("its tags are not valid");
  record.tags = tags_.bytes();
  return record;
}

uint64_t SamLineParser::parse_cigar(std::string_view text) {
  constexpr uint32_t kLongestOperation = std::numeric_limits<uint32_t>::max() >> BAM_CIGAR_SHIFT;
  cigar_.clear();
  uint64_t bases = 0;
  while (!text.empty()) {
    const size_t digits = text.find_first_not_of("0123456789");
    const auto length = parse_number<uint32_t>(text.substr(0, digits));
    const size_t kind = digits == text.npos ? text.npos : kCigarLetters.find(text[digits]);
    if (!length || *length > kLongestOperation || kind > BAM_CDIFF ||
        cigar_.size() == std::numeric_limits<uint16_t>::max())
      throw Malformed("its CIGAR is not valid");
    cigar_.push_back(bam_cigar_gen(*length, kind));
    if ((bam_cigar_type(kind) & 1) != 0) bases += *length;
    text.remove_prefix(digits + 1);
  }
  return bases;
}

}  // namespace shrew
