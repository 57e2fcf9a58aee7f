#pragma once

#include <string>
#include <string_view>

#include "input/read_parser.hpp"
#include "sam/tags.hpp"

namespace shrew {

/// What BAM and CRAM input share: turning stored records back into reads as they were sequenced.
class BinaryParser : public ReadParser {
 public:
  bool next(ParsedRead& read) final;
  [[nodiscard]] uint64_t record_number() const final { return record_number_; }
  [[nodiscard]] std::string_view header_lines() const final { return header_lines_; }

 protected:
  struct StoredRecord {
    std::string_view name;
    uint16_t flag = 0;
    std::string_view packed_bases;  ///< Two to a byte.
    std::string_view qualities;     ///< One for each base, without an offset.
    std::string_view tags;
  };

  BinaryParser(ByteReader& bytes, const ReadSourceOptions& options, Observer& observer)
      : bytes_(bytes),
        observer_(observer),
        limit_(options.limit),
        keep_titles_(options.keep_titles),
        dropped_(options.comments_as_tags ? Dropped::kOwn : Dropped::kOfAnyMapper) {}

  /// The next primary record, or false at the end. Calls start_record() for each record, wanted or not.
  /// Throws Malformed.
  [[nodiscard]] virtual bool next_stored(StoredRecord& stored) = 0;

  void start_record() { ++record_number_; }
  [[nodiscard]] static bool is_primary(uint16_t flag);
  /// Throws Malformed if a record of this size is beyond the limits.
  void check_size(uint64_t bases, uint64_t tag_bytes) const;
  /// Keeps the @RG, @PG and @CO lines of the header's text, which may come in any number of stretches. Throws
  /// Malformed.
  void scan_header(std::string_view text);

  ByteReader& bytes_;

 private:
  void restore(const StoredRecord& stored, ReadRecord& read);

  Observer& observer_;
  const ReadLimit& limit_;
  bool keep_titles_;
  Dropped dropped_;
  uint64_t record_number_ = 0;
  std::string header_lines_;
  size_t read_group_bytes_ = 0;
  size_t history_bytes_ = 0;  ///< Of the @PG and @CO lines.
  bool has_lost_history_ = false;
  std::string header_line_;
  std::string letters_;
  std::string qualities_;
  std::string title_;
  TagBuffer tags_;
  TagBuffer reversed_tags_;
};

}  // namespace shrew
