#include "align/alignment.hpp"

#include <fmt/format.h>

#include "align/mismatches.hpp"

namespace shrew {
namespace {

void append_number(uint32_t number, std::string& text) {
  const fmt::format_int digits(number);
  text.append(digits.data(), digits.size());
}

}  // namespace

void append_cigar_text(std::span<const uint32_t> cigar, std::string& text) {
  for (const uint32_t element : cigar) {
    append_number(length_of(element), text);
    text += "MIDNSH"[op_of(element)];
  }
}

void Alignment::set_ungapped(uint32_t read_length, uint32_t begin, uint32_t end, uint32_t text_offset) {
  cigar.clear();
  if (begin > 0) cigar.push_back(cigar_element(kSoftClipOp, begin));
  cigar.push_back(cigar_element(kMatchOp, end - begin));
  if (end < read_length) cigar.push_back(cigar_element(kSoftClipOp, read_length - end));
  text_begin = text_offset + begin;
  text_end = text_offset + end;
}

void Differences::find(const Alignment& alignment, Bases read, std::string_view letters, Strand strand,
                       Bases text, const TextSpan& span, const Reference& reference, const Scoring& scoring) {
  edits = 0;
  score = 0;
  md.clear();
  uint32_t in_read = 0;
  uint32_t in_text = alignment.text_begin;
  uint32_t agreeing_from = in_text;
  const auto text_letter = [&](uint32_t at) { return reference.letter(span.begin + at, text[at]); };
  const auto read_letter = [&](uint32_t at) {
    return strand == kForwardStrand ? letters[at] : complement_letter(letters[letters.size() - 1 - at]);
  };

  for (const uint32_t element : alignment.cigar) {
    const uint32_t length = length_of(element);
    const CigarOp op = op_of(element);
    if (op == kMatchOp) {
      score += scoring.perfect(length);
      for_each_mismatch(&read[in_read], &text[in_text], length, [&](uint32_t at) {
        score -= scoring.match + scoring.penalty(read[in_read + at], text[in_text + at]);
        const char letter = text_letter(in_text + at);
        if (letter != 'N' && letter == read_letter(in_read + at)) return;
        ++edits;
        append_number(in_text + at - agreeing_from, md);
        md += letter;
        agreeing_from = in_text + at + 1;
      });
    } else if (op == kInsertionOp) {
      edits += length;
      score -= scoring.insertion_open + scoring.insertion_extend * static_cast<int>(length);
    } else if (op == kDeletionOp) {
      edits += length;
      score -= scoring.deletion_open + scoring.deletion_extend * static_cast<int>(length);
      append_number(in_text - agreeing_from, md);
      md += '^';
      for (uint32_t at = 0; at < length; ++at) md += text_letter(in_text + at);
      agreeing_from = in_text + length;
    }
    if (op != kDeletionOp) in_read += length;
    if (op == kMatchOp || op == kDeletionOp) in_text += length;
  }
  append_number(in_text - agreeing_from, md);
}

}  // namespace shrew
