// Fuzzes the parsers of SAM text: header lines from the user, and records from another mapper.

#include <cstdlib>

#include "core/error.hpp"
#include "sam/bam_record.hpp"
#include "sam/base_tags.hpp"
#include "sam/sam_line.hpp"

namespace shrew {
namespace {

HeaderOptions two_contigs() {
  HeaderOptions header;
  header.contig_count = 2;
  header.contig = [](size_t number) { return HeaderContig{number == 0 ? "a" : "b", 100, {}}; };
  return header;
}

/// Whatever is accepted must leave every line of the header a header line.
void parse_header_lines(const std::string& text) {
  HeaderOptions options = two_contigs();
  options.command_line = text;
  if (text.starts_with("@RG")) options.read_group = text;
  if (text.starts_with("@PG")) options.other_program = text;
  if (text.starts_with("@CO")) options.input_lines = text;
  if (!text.starts_with("@CO") || text.size() % 2 == 0) options.extra_lines = {text};
  std::string header;
  SamHeader(options).emit_text([&](std::string_view part) { header += part; });
  for (size_t at = 0; at < header.size(); at = header.find('\n', at) + 1) {
    if (header[at] != '@' || header.back() != '\n') std::abort();
  }
}

/// Whatever is accepted must convert to BAM, give text that reads back the same, and have tags that can be
/// cut.
void parse_record(std::string_view line) {
  static const ContigNames contigs(two_contigs(), ContigNames::Lookup::kByNameToo);
  SamLineParser parser;
  const OutputRecord record = parser.parse(line, contigs);
  std::string encoded;
  append_bam_record(record, encoded);
  const size_t length = record.letters.size();
  TagBuffer cut;
  add_tags_for_part(record.tags, {length, length / 3, length - length / 4, true}, record.letters, cut);
  if (!TagBuffer().add_read_tags(cut.bytes(), Dropped::kOwn)) std::abort();
  std::string text;
  append_sam_line(to_htslib(record), contigs, text);
  std::string again;
  try {
    append_sam_line(to_htslib(parser.parse(std::string_view(text).substr(0, text.size() - 1), contigs)),
                    contigs, again);
  } catch (const Error&) {
    std::abort();
  }
  if (again != text) std::abort();
}

}  // namespace
}  // namespace shrew

extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size) {
  const std::string_view text(data, size);
  try {
    if (text.starts_with('@')) {
      shrew::parse_header_lines(std::string(text));
    } else {
      shrew::parse_record(text);
    }
  } catch (const shrew::Error&) {
    return 0;  // A refusal is a right answer.
  }
  return 0;
}
