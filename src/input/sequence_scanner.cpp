#include "input/sequence_scanner.hpp"

#include <array>
#include <cstring>

#include "sam/limits.hpp"
#include "stream/characters.hpp"
#include "stream/malformed.hpp"

namespace shrew {
namespace {

/// Ends the text in files from DOS.
constexpr char kControlZ = '\x1a';

}  // namespace

void SequenceScanner::refuse(std::string_view cause) {
  bytes_.refuse(record_number_, first_word(title_), cause);
}

bool SequenceScanner::has_more() {
  try {
    return text_.has_more();
  } catch (const Malformed& fault) {
    refuse(fault.what());
  }
}

std::string_view SequenceScanner::take_line() {
  try {
    size_t length = 0;
    // Every line ends in a line feed, so refilling cannot fail before one is found.
    while ((length = text_.view().find('\n')) == std::string_view::npos &&
           text_.view().size() <= kMaxTitleBytes && text_.refill()) {
    }
    if (length > kMaxTitleBytes) return take_long_line();
    const std::string_view line = text_.view().substr(0, length);
    text_.consume(length + 1);
    return line;
  } catch (const Malformed& fault) {
    refuse(fault.what());
  }
}

std::string_view SequenceScanner::take_long_line() {
  const ReadLimit limit = limit_ != nullptr ? *limit_ : ReadLimit{};
  long_line_.clear();
  for (bool has_ended = false; !has_ended && text_.has_more();) {
    const std::string_view part = text_.view().substr(0, text_.view().find('\n'));
    if (long_line_.size() + part.size() > limit.text_bytes)
      throw Malformed("{}", limit.with_advice(fmt::format("a title line is longer than the limit of {} bytes",
                                                          limit.text_bytes)));
    long_line_ += part;
    has_ended = part.size() < text_.view().size();
    text_.consume(part.size() + (has_ended ? 1 : 0));
  }
  return long_line_;
}

bool SequenceScanner::next_record() {
  while (!next_letters().empty()) {
  }
  while (!next_qualities().empty()) {
  }
  title_ = {};
  ++record_number_;
  while (has_more()) {
    std::string_view line = take_line();
    // Files that were joined with cat have a byte-order mark at each seam.
    while (line.starts_with(kByteOrderMark)) line.remove_prefix(kByteOrderMark.size());
    line = trimmed(line);
    if (line.empty() || line[0] == ';' || (line.size() == 1 && line[0] == kControlZ)) continue;

    if (marker_ == 0 && (line.starts_with("@HD\tVN:") || line.starts_with("@SQ\tSN:")))
      bytes_.refuse(0, {}, "it is SAM text. Pipe it in: write <(samtools fastq FILE) in place of the file");
    if (marker_ == 0 && (line[0] == '>' || line[0] == '@')) marker_ = line[0];
    if (record_number_ == 1 && is_fastq() && end_observer_ != nullptr)
      bytes_.allow_missing_end_block(*end_observer_);
    if (marker_ == 0) bytes_.refuse(0, {}, "it is neither FASTA nor FASTQ: it starts with " + excerpt(line));
    if (line[0] != marker_)
      refuse(fmt::format("expected a title line with '{}', found {}", marker_, excerpt(line)));
    title_ = title_copy_ = trimmed(line.substr(1));
    part_ = Part::kLetters;
    at_line_start_ = true;
    letter_count_ = letter_lines_ = quality_count_ = 0;
    return true;
  }
  --record_number_;
  return false;
}

/// At the start of a line, with text buffered: deals with a line that holds no letters.
bool SequenceScanner::letters_end_here() {
  const char first = text_.view().front();
  if (!is_fastq()) {
    if (first == ';') {
      take_line();
      return false;
    }
    part_ = Part::kBetweenRecords;
    return true;
  }
  if (first != '+') refuse("the '+' line and the qualities are missing");
  take_line();
  part_ = Part::kQualities;
  return true;
}

std::string_view SequenceScanner::next_letters() {
  const auto starts_other_line = [this](char first) {
    return is_fastq() ? first == '+' || first == '@'
                      : first == '>' || first == ';' || first == kByteOrderMark[0] || first == kControlZ;
  };
  while (part_ == Part::kLetters) {
    if (!has_more()) {
      if (is_fastq()) refuse("the file ends before the qualities: it is truncated");
      part_ = Part::kBetweenRecords;
      break;
    }
    // The letters of all buffered lines are gathered in place.
    char* const begin = text_.data();
    char* out = begin;
    std::string_view rest = text_.view();
    while (!rest.empty()) {
      if (at_line_start_ && is_blank(rest.front())) {
        rest.remove_prefix(1);
        continue;
      }
      if (at_line_start_ && starts_other_line(rest.front())) break;
      const size_t buffered = rest.size();
      const std::string_view line = take_field(rest, '\n');
      letter_lines_ += at_line_start_ && !line.empty();
      at_line_start_ = line.size() < buffered;
      if (digest_ != nullptr) digest_->add(line);
      out = put_letters(line, out);
    }
    text_.consume(text_.view().size() - rest.size());
    letter_count_ += out - begin;
    if (out != begin) return {begin, out};
    if (!rest.empty() && letters_end_here()) break;
  }
  return {};
}

char* SequenceScanner::put_letters(std::string_view written, char* out) {
  if (is_plain_dna(written)) {
    std::memmove(out, written.data(), written.size());
    return out + written.size();
  }
  for (const char character : written) {
    if (const char letter = kLetterOfCharacter[static_cast<uint8_t>(character)]; letter != 0) {
      *out++ = letter;
    } else if (character == '.' && is_fastq()) {  // Old Illumina pipelines wrote no-calls so.
      *out++ = 'N';
    } else if (!is_blank(character)) {
      refuse_letter(character);
    }
  }
  return out;
}

void SequenceScanner::refuse_letter(char letter) {
  std::string_view hint;
  if (!is_fastq() && (is_alphabetic(letter) || letter == '*')) hint = "; this looks like protein";
  if (letter == '-' || letter == '.') hint = "; remove the gaps from an alignment first";
  if (letter == '>') hint = "; were files joined without a line end between them?";
  refuse(fmt::format("{} is not a DNA letter{}", excerpt({&letter, 1}), hint));
}

std::string_view SequenceScanner::next_qualities() {
  while (part_ == Part::kQualities) {
    if (at_line_start_ && quality_count_ >= letter_count_) {
      if (quality_count_ > letter_count_) refuse_quality_count();
      part_ = Part::kBetweenRecords;
      break;
    }
    if (!has_more()) refuse_quality_count();
    std::string_view rest = text_.view();
    // '@' is a quality too, but where the letters were not wrapped, a second line is the next title.
    if (at_line_start_ && quality_count_ > 0 && letter_lines_ == 1 && rest.front() == '@')
      refuse_quality_count();
    const std::string_view line = take_field(rest, '\n');
    at_line_start_ = line.size() < text_.view().size();
    text_.consume(line.size() + at_line_start_);

    const std::string_view qualities = trimmed(line);
    quality_count_ += qualities.size();
    // The line may have no end at all.
    if (quality_count_ > letter_count_ && !at_line_start_)
      refuse(fmt::format("it has {} bases but more qualities", letter_count_));
    if (!is_graphic(qualities)) {
      if (quality_count_ != letter_count_) refuse_quality_count();
      refuse("the qualities hold a character outside '!' to '~'");
    }
    if (!qualities.empty() && quality_count_ <= letter_count_) return qualities;
  }
  return {};
}

void SequenceScanner::refuse_quality_count() {
  refuse(fmt::format("it has {} bases but {} qualities", letter_count_, quality_count_));
}

bool SequenceScanner::take_whole_record(WholeRecord& record) {
  std::string_view rest = text_.view();
  if (!is_fastq() || part_ != Part::kBetweenRecords || !rest.starts_with('@')) return false;
  const std::string_view title = take_field(rest, '\n');
  const std::string_view letters = take_field(rest, '\n');
  if (rest.starts_with("+\n")) {
    rest.remove_prefix(2);
  } else if (const std::string_view line = take_field(rest, '\n');
             !line.starts_with('+') || line.size() > kMaxTitleBytes) {
    return false;
  }
  if (rest.size() <= letters.size() || rest[letters.size()] != '\n') return false;
  const std::string_view qualities = rest.substr(0, letters.size());
  if (title.size() > kMaxTitleBytes || !is_plain_dna(letters) || !is_graphic(qualities)) return false;

  text_.consume(text_.view().size() - rest.size() + qualities.size() + 1);
  ++record_number_;
  title_ = trimmed(title.substr(1));
  record = {title_, letters, qualities};
  return true;
}

}  // namespace shrew
