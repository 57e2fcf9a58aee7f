// Reads SOLiD's colours: a primer base and digits, or the letters that bwa's converter puts for the digits.

#include <algorithm>

#include "input/read_parser.hpp"
#include "sam/tags.hpp"
#include "stream/characters.hpp"
#include "stream/malformed.hpp"
#include "stream/text_buffer.hpp"

namespace shrew {
namespace {

namespace fs = std::filesystem;

/// Colours and their qualities both go into tags.
constexpr size_t kMostColors = kMaxTagBytes / 4;

/// Records that are a title and some lines. Throws Malformed.
class Lines {
 public:
  explicit Lines(ByteReader& bytes) : text_(bytes) {}

  /// Past blank lines and comments. 0 at the end.
  [[nodiscard]] char next_marker() {
    while (text_.has_more()) {
      if (text_.view().starts_with(kByteOrderMark)) text_.consume(kByteOrderMark.size());
      const std::string_view line = trimmed(peek());
      if (!line.empty() && line[0] != '#') return line[0];
      (void)take();
    }
    return 0;
  }
  /// It lasts until the next call.
  [[nodiscard]] std::string_view take() {
    if (!text_.has_more()) throw Malformed("the file ends in the middle of the record");
    const std::string_view line = peek();
    text_.consume(line.size() + 1);
    return trimmed(line);
  }
  /// All up to the next title of FASTA.
  void take_body(std::string_view separator, std::string& body) {
    for (body.clear(); next_marker() != '>' && next_marker() != 0; body += separator) {
      body += take();
      if (body.size() > kMaxTitleBytes)
        throw Malformed("the read is longer than the limit of {} colours", kMostColors);
    }
  }

 private:
  [[nodiscard]] std::string_view peek() {
    while (text_.view().find('\n') == std::string_view::npos && text_.view().size() <= kMaxTitleBytes &&
           text_.refill()) {
    }
    const std::string_view line = text_.view().substr(0, text_.view().find('\n'));
    if (line.size() > kMaxTitleBytes)
      throw Malformed("a line is longer than {}", format_size(kMaxTitleBytes));
    return line;
  }

  TextBuffer text_;
};

/// X.csfasta has X_QV.qual or X.qual, and either may be gzipped. Empty if there is none.
fs::path qualities_beside(fs::path reads) {
  if (reads.extension() == ".gz") reads.replace_extension();
  reads.replace_extension();
  std::error_code ignored;
  for (const char* ending : {"_QV.qual", ".qual", "_QV.qual.gz", ".qual.gz"})
    if (fs::exists(reads.string() + ending, ignored)) return reads.string() + ending;
  return {};
}

/// The instrument names the two reads of a bead by their tags.
std::string_view without_tag(std::string_view name) {
  for (const std::string_view tag : {"_F3", "_R3", "_F5-P2", "_F5-BC", "_F5-DNA", "_F5-RNA"})
    if (name.size() > tag.size() && name.ends_with(tag)) return name.substr(0, name.size() - tag.size());
  return name;
}

class ColorParser final : public ReadParser {
 public:
  ColorParser(ByteReader& bytes, const fs::path& qualities, const ReadSourceOptions& options,
              Observer& observer)
      : bytes_(bytes),
        qualities_path_(qualities),
        keeps_titles_(options.keep_titles),
        observer_(observer),
        lines_(bytes) {}

  bool next(ParsedRead& read) override {
    title_.clear();
    ++record_number_;
    try {
      if (!read_record()) {
        --record_number_;
        return false;
      }
      convert(read.record);
    } catch (const Malformed& fault) {
      bytes_.refuse(record_number_, first_word(title_), fault.what());
    }
    return true;
  }

  [[nodiscard]] uint64_t record_number() const override { return record_number_; }
  [[nodiscard]] uint64_t memory_bytes() const override { return 2 * kMiB; }

 private:
  bool read_record() {
    const char marker = lines_.next_marker();
    if (marker == 0 && quality_lines_ && quality_lines_->next_marker() != 0)
      throw Malformed("the file ends, but {} goes on", qualities_path_.string());
    if (marker == 0) return false;
    if (marker != '@' && marker != '>')
      throw Malformed("it is neither FASTQ nor .csfasta: it starts with {}", excerpt(lines_.take()));
    title_ = lines_.take().substr(1);
    if (marker == '>') {
      lines_.take_body("", written_);
      read_numbers();
      return true;
    }
    bytes_.allow_missing_end_block(observer_);
    if (!qualities_path_.empty())
      throw Malformed("it has qualities of its own, so {} has no use", qualities_path_.string());
    written_ = lines_.take();
    if (!lines_.take().starts_with('+'))
      throw Malformed("the line after the colours does not start with '+'");
    qualities_ = lines_.take();
    if (!is_graphic(qualities_)) throw Malformed("a quality is not a printable character");
    if (qualities_.empty() && !written_.empty()) throw Malformed("it has no qualities");
    return true;
  }

  void open_qualities() {
    if (qualities_path_.empty()) qualities_path_ = qualities_beside(bytes_.name());
    if (qualities_path_.empty())
      return observer_.note(
          fmt::format("{} has no .qual file beside it, so all colours count alike", bytes_.name()));
    quality_lines_.emplace(quality_bytes_.emplace(qualities_path_));
  }

  void read_numbers() {
    if (record_number_ == 1) open_qualities();
    qualities_.clear();
    if (!quality_lines_) return;
    if (quality_lines_->next_marker() != '>' ||
        first_word(quality_lines_->take().substr(1)) != first_word(title_))
      throw Malformed("{} does not have its qualities next", qualities_path_.string());
    quality_lines_->take_body(" ", numbers_);
    for (std::string_view rest = trimmed(numbers_); !rest.empty();) {
      const std::string_view word = first_word(rest);
      const std::optional<int> quality = parse_number<int>(word);
      if (!quality || *quality < -1 || *quality > '~' - '!')
        throw Malformed("{} in {} is no quality", excerpt(word), qualities_path_.string());
      qualities_ += static_cast<char>('!' + std::max(*quality, 0));  // -1 goes with no call.
      rest = trimmed(rest.substr(word.size()));
    }
    if (qualities_.empty() && written_.size() > 1)
      throw Malformed("it has no qualities in {}", qualities_path_.string());
  }

  void convert(ReadRecord& record) {
    const bool has_digits = written_.find_first_of("01234.") != std::string::npos;
    const bool has_primer = has_digits && is_alphabetic(written_[0]);
    const std::string_view colors = std::string_view(written_).substr(has_primer ? 1 : 0);
    if (colors.size() > kMostColors)
      throw Malformed("the read is longer than the limit of {} colours", kMostColors);
    if (has_primer && qualities_.size() == written_.size())
      qualities_.erase(0, 1);  // The archives give the primer one.
    if (!qualities_.empty() && qualities_.size() != colors.size())
      throw Malformed("it has {} colours but {} qualities", colors.size(), qualities_.size());
    letters_.clear();
    digits_ = written_.substr(0, has_primer ? 1 : 0);
    for (const char color : colors) {
      const size_t code = std::string_view(has_digits ? "0123.4" : "ACGTN")
                              .find(has_digits ? color : kLetterOfCharacter[static_cast<uint8_t>(color)]);
      if (code == std::string_view::npos) throw Malformed("{} is no colour", excerpt({&color, 1}));
      letters_ += "ACGTNN"[code];
      digits_ += "0123.."[code];
    }
    tags_.clear();
    if (!digits_.empty()) tags_.add("CS", digits_);
    if (!qualities_.empty()) tags_.add("CQ", qualities_);

    // The first colour depends on the primer, which is no part of the genome.
    const size_t dropped = has_primer ? 1 : 0;
    record = {};
    record.name = without_tag(first_word(title_));
    record.title = keeps_titles_ ? title_ : std::string_view();
    record.letters = std::string_view(letters_).substr(dropped);
    record.qualities = std::string_view(qualities_).substr(qualities_.empty() ? 0 : dropped);
    record.tags = tags_.bytes();
    record.most_text_bytes = 2 * title_.size() + record.tags.size();
  }

  ByteReader& bytes_;
  fs::path qualities_path_;
  const bool keeps_titles_;
  Observer& observer_;
  Lines lines_;
  std::optional<ByteReader> quality_bytes_;
  std::optional<Lines> quality_lines_;
  uint64_t record_number_ = 0;
  std::string title_;
  std::string written_;
  std::string numbers_;
  std::string qualities_;
  std::string letters_;
  std::string digits_;
  TagBuffer tags_;
};

}  // namespace

std::unique_ptr<ReadParser> make_color_parser(ByteReader& bytes, const fs::path& qualities,
                                              const ReadSourceOptions& options, Observer& observer) {
  return std::make_unique<ColorParser>(bytes, qualities, options, observer);
}

}  // namespace shrew
