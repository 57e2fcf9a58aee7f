#pragma once

#include <string>
#include <string_view>

#include "input/read_limit.hpp"
#include "input/sequence_digest.hpp"
#include "stream/byte_reader.hpp"
#include "stream/text_buffer.hpp"

namespace shrew {

/// The one parser of FASTA and FASTQ. It hands out each record in stretches, so that neither a record nor a
/// line has to fit in memory. Malformed input throws an Error that names the file and the record.
/// Views last until the next call.
class SequenceScanner {
 public:
  struct WholeRecord {
    std::string_view title;
    std::string_view letters;
    std::string_view qualities;
  };

  /// A `digest` gets the letters as they are written, before U turns into T and X into N.
  explicit SequenceScanner(ByteReader& bytes, SequenceDigest* digest = nullptr)
      : bytes_(bytes), text_(bytes), digest_(digest) {}

  /// Lets FASTQ, but not FASTA, be BGZF without its end-of-file block. Comes before the first record.
  void allow_missing_end_block(Observer& observer) { end_observer_ = &observer; }

  /// Base modifications can make a title longer than kMaxTitleBytes. `limit` must outlive the scanner.
  void allow_titles_within(const ReadLimit& limit) { limit_ = &limit; }

  /// Moves to the next record, checking whatever is left of this one. False at the end of the file.
  [[nodiscard]] bool next_record();
  /// The title line without its marker and the blanks around it. Lasts until the next record.
  [[nodiscard]] std::string_view title() const { return title_; }
  /// The next stretch of upper-case IUPAC letters. Empty once there are no more.
  [[nodiscard]] std::string_view next_letters();
  /// The next stretch of qualities, after all the letters. Empty once there are no more.
  [[nodiscard]] std::string_view next_qualities();

  /// The short cut for a tidy four-line FASTQ record that is already buffered: takes it without copying.
  /// Otherwise returns false and takes nothing.
  [[nodiscard]] bool take_whole_record(WholeRecord& record);

  [[nodiscard]] bool is_fastq() const { return marker_ == '@'; }
  /// Counts from 1.
  [[nodiscard]] uint64_t record_number() const { return record_number_; }
  /// Throws an Error that names the file and this record.
  [[noreturn]] void refuse(std::string_view cause);

 private:
  enum class Part { kBetweenRecords, kLetters, kQualities };

  bool has_more();
  std::string_view take_line();
  std::string_view take_long_line();
  bool letters_end_here();
  char* put_letters(std::string_view written, char* out);
  [[noreturn]] void refuse_letter(char letter);
  [[noreturn]] void refuse_quality_count();

  ByteReader& bytes_;
  TextBuffer text_;
  SequenceDigest* digest_;
  char marker_ = 0;  ///< '>' or '@', once the first record has settled it.
  Observer* end_observer_ = nullptr;
  const ReadLimit* limit_ = nullptr;
  Part part_ = Part::kBetweenRecords;
  bool at_line_start_ = true;
  uint64_t record_number_ = 0;
  uint64_t letter_count_ = 0;
  uint64_t letter_lines_ = 0;
  uint64_t quality_count_ = 0;
  std::string_view title_;
  std::string title_copy_;
  std::string long_line_;
};

}  // namespace shrew
