#include "sam/sam_line.hpp"

#include <htslib/sam.h>

#include <array>
#include <limits>

#include "sam/bam_record.hpp"
#include "sam/htslib_handles.hpp"
#include "sam/limits.hpp"
#include "stream/characters.hpp"
#include "stream/malformed.hpp"

namespace shrew {
namespace {

constexpr std::string_view kCigarLetters = BAM_CIGAR_STR;

template <class Number>
Number take_column(std::string_view& line, std::string_view column) {
  const std::string_view field = take_field(line, '\t');
  const auto number = parse_number<Number>(field);
  if (!number) throw Malformed("its {} is {}", column, excerpt(field));
  return *number;
}

int64_t take_position(std::string_view& line, std::string_view column) {
  const auto position = take_column<int64_t>(line, column);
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

/// All of the line but its tags.
void append_columns(bam1_t record, const ContigNames& contigs, std::string& text) {
  // htslib gets a header of just this record's two contigs.
  std::array names = {const_cast<char*>(contigs.name(record.core.tid).data()),
                      const_cast<char*>(contigs.name(record.core.mtid).data())};
  sam_hdr_t header{};
  header.n_targets = names.size();
  header.target_name = names.data();
  if (record.core.mtid >= 0) record.core.mtid = record.core.mtid == record.core.tid ? 0 : 1;
  if (record.core.tid >= 0) record.core.tid = 0;
  record.l_data -= bam_get_l_aux(&record);

  thread_local HtslibString columns;
  if (sam_format1(&header, &record, &columns) < 0) throw std::bad_alloc();
  text.append(columns.s, columns.l);
  if (columns.m > 4 * kLargeRecordBytes) ks_free(&columns);
}

}  // namespace

void append_sam_line(const bam1_t& record, const ContigNames& contigs, std::string& text) {
  append_columns(record, contigs, text);
  append_sam_tags(
      {reinterpret_cast<const char*>(bam_get_aux(&record)), static_cast<size_t>(bam_get_l_aux(&record))},
      text);
  text += '\n';
}

void append_sam_line(const OutputRecord& record, const ContigNames& contigs, std::string& text) {
  const auto is_usual = [](char letter) {
    return (letter == 'A') + (letter == 'C') + (letter == 'G') + (letter == 'T') + (letter == 'N');
  };
  uint8_t usual = 1;
  for (const char letter : record.letters) usual &= static_cast<uint8_t>(is_usual(letter));
  if (usual == 0 || record.qualities.empty()) {
    append_sam_line(to_htslib(record), contigs, text);
    return release_htslib_record();
  }

  // htslib would pack these bases and qualities, and unpack them to the very same text.
  OutputRecord rest = record;
  rest.letters = rest.qualities = rest.tags = {};
  append_columns(to_htslib(rest), contigs, text);
  release_htslib_record();
  text.resize(text.size() - std::string_view("*\t*").size());
  text.append(record.letters).append(1, '\t').append(record.qualities);
  append_sam_tags(record.tags, text);
  text += '\n';
}

OutputRecord SamLineParser::parse(std::string_view line, const ContigNames& contigs) {
  OutputRecord record;
  record.name = take_field(line, '\t');
  if (record.name.empty() || record.name.size() > kMaxReadNameLength || record.name[0] == '@' ||
      has_control_characters(record.name))
    throw Malformed("its name is not valid");
  record.flag = take_column<uint16_t>(line, "FLAG");
  record.contig = contig_number(take_field(line, '\t'), contigs);
  record.position = take_position(line, "POS");
  record.mapq = take_column<uint8_t>(line, "MAPQ");
  const uint64_t cigar_bases = parse_cigar(take_optional(line));
  record.cigar = cigar_;
  const std::string_view mate_contig = take_field(line, '\t');
  record.mate_contig = mate_contig == "=" ? record.contig : contig_number(mate_contig, contigs);
  record.mate_position = take_position(line, "PNEXT");
  record.template_length = take_column<int64_t>(line, "TLEN");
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
    if (!length || *length > kLongestOperation || kind > BAM_CDIFF) throw Malformed("its CIGAR is not valid");
    cigar_.push_back(bam_cigar_gen(*length, kind));
    if ((bam_cigar_type(kind) & 1) != 0) bases += *length;
    text.remove_prefix(digits + 1);
  }
  return bases;
}

}  // namespace shrew
