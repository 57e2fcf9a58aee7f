#include <algorithm>

#include "core/error.hpp"
#include "input/read_parser.hpp"
#include "input/sequence_scanner.hpp"
#include "sam/tags.hpp"
#include "stream/characters.hpp"

namespace shrew {
namespace {

/// Solexa's scale goes five below Phred+64's zero.
constexpr char kLowestPhred64 = ';';
constexpr int kPhred64Shift = 64 - 33;

/// Guesses from a file's leading reads whether its qualities are Phred+64.
class QualityRange {
 public:
  [[nodiscard]] bool wants_more() const { return reads_left_ > 0; }

  void add(std::string_view qualities) {
    for (const char quality : qualities) {
      lowest_ = std::min(lowest_, quality);
      highest_ = std::max(highest_, quality);
    }
    --reads_left_;
  }

  /// As Phred+33, no base would be under 26 and some would be over 50, which no short-read sequencer writes.
  [[nodiscard]] bool looks_like_phred64() const {
    return lowest_ >= kLowestPhred64 && highest_ > '!' + 50 && highest_ <= '@' + 45;
  }

 private:
  int reads_left_ = 10'000;
  char lowest_ = '~';
  char highest_ = '!';
};

class TextParser final : public ReadParser {
 public:
  TextParser(ByteReader& bytes, const ReadSourceOptions& options, Observer& observer)
      : file_name_(bytes.name()), options_(options), observer_(observer), scanner_(bytes) {
    scanner_.allow_missing_end_block(observer);
    scanner_.allow_titles_within(options.limit);
  }

  bool next(ParsedRead& read) override {
    SequenceScanner::WholeRecord text;
    if (!scanner_.take_whole_record(text) && !gather_record(text)) {
      if (qualities_seen_.wants_more()) judge_qualities();
      return false;
    }
    if (text.letters.size() > options_.limit.bases) refuse_length();

    ReadRecord& record = read.record;
    record.name = first_word(text.title);
    record.letters = text.letters;
    record.qualities = options_.phred64 ? from_phred64(text.qualities) : text.qualities;
    record.title = options_.keep_titles ? text.title : std::string_view();
    const std::string_view comment = trimmed(text.title.substr(record.name.size()));
    record.tags = options_.comments_as_tags ? tags_of(comment) : std::string_view();
    record.group_hash = group_hash_of_comment(comment);
    record.most_text_bytes = 4 * text.title.size() + 4;  // As tags, a comment can double in size.
    if (qualities_seen_.wants_more()) {
      qualities_seen_.add(text.qualities);
      if (!qualities_seen_.wants_more()) judge_qualities();
    }
    return true;
  }

  [[nodiscard]] uint64_t record_number() const override { return scanner_.record_number(); }
  [[nodiscard]] uint64_t memory_bytes() const override { return 1536 * kKiB; }

 private:
  bool gather_record(SequenceScanner::WholeRecord& record) {
    if (!scanner_.next_record()) return false;
    letters_.clear();
    for (std::string_view part; !(part = scanner_.next_letters()).empty(); letters_ += part) {
      if (letters_.size() + part.size() > options_.limit.bases) refuse_length();
    }
    qualities_.clear();
    for (std::string_view part; !(part = scanner_.next_qualities()).empty();) qualities_ += part;
    record = {scanner_.title(), letters_, qualities_};
    return true;
  }

  [[noreturn]] void refuse_length() {
    scanner_.refuse(
        options_.limit.too_many_bases() +
        (scanner_.is_fastq() ? "" : "; if this is a genome, the reference and the reads may be swapped"));
  }

  std::string_view from_phred64(std::string_view qualities) {
    if (!all_bytes(qualities, [](auto quality) { return quality >= kLowestPhred64; }))
      scanner_.refuse("its qualities are too low to be Phred+64: leave out --phred64");
    converted_.resize(qualities.size());
    std::ranges::transform(qualities, converted_.data(), [](char quality) {
      return static_cast<char>(std::max(quality, '@') - kPhred64Shift);
    });
    return converted_;
  }

  std::string_view tags_of(std::string_view comment) {
    tags_.clear();
    comment_tags_.clear();
    if (comment_tags_.add_sam_text(comment) && tags_.add_read_tags(comment_tags_.bytes(), Dropped::kOwn))
      return tags_.bytes();
    comment_.clear();
    append_printable(comment, comment_);
    tags_.add("CO", comment_);
    return tags_.bytes();
  }

  void judge_qualities() {
    if (options_.phred64 || !qualities_seen_.looks_like_phred64()) return;
    observer_.warning(
        fmt::format("the qualities in {} look like Phred+64; if they are, use --phred64", file_name_));
  }

  const std::string& file_name_;
  const ReadSourceOptions& options_;
  Observer& observer_;
  SequenceScanner scanner_;
  QualityRange qualities_seen_;
  std::string letters_;
  std::string qualities_;
  std::string converted_;
  std::string comment_;
  TagBuffer comment_tags_;
  TagBuffer tags_;
};

}  // namespace

std::unique_ptr<ReadParser> make_text_parser(ByteReader& bytes, const ReadSourceOptions& options,
                                             Observer& observer) {
  return std::make_unique<TextParser>(bytes, options, observer);
}

}  // namespace shrew
