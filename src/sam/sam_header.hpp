#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/sizes.hpp"

namespace shrew {

struct HeaderContig {
  std::string_view name;
  uint64_t length = 0;
  std::string md5;  ///< Lower-case hex.
  bool is_alt = false;
};

/// Whether a contig's name can be told from the separators in SA and XA.
[[nodiscard]] inline bool fits_in_list(std::string_view name) {
  return name.find_first_of(",;") == name.npos;
}
/// A warning if SAM's specification forbids a contig's name that bwa takes, and otherwise nothing.
[[nodiscard]] std::string doubt_about_name(std::string_view name);

/// The ways in which a header can be made to pass for another program's.
struct HeaderDialect {
  std::string_view first_line = "@HD\tVN:1.6\tSO:unsorted\tGO:query\n";
  std::string_view program = "shrew";
  std::string_view version = SHREW_VERSION;
  bool completes_contigs = true;    ///< Adds M5 to all @SQ lines, and AH to the user's as well.
  bool read_group_is_last = false;  ///< It follows the user's other lines.
};

struct DuplicateRules {
  std::string barcode_tag;  ///< Reads that differ in this tag are no duplicates. May be empty.
};

struct HeaderOptions {
  HeaderDialect dialect;
  size_t contig_count = 0;
  std::function<HeaderContig(size_t)> contig;
  std::string read_group;                 ///< The user's @RG line, with "\t" or real tabs. Empty for none.
  std::string input_lines;                ///< @RG, @PG and @CO lines carried over from the input.
  std::vector<std::string> extra_lines;   ///< Each a header line, or the name of a file of them.
  bool read_group_may_have_gaps = false;  ///< Its fields may be empty, as bwa allows.
  std::string command_line;
  /// The @PG line of a mapper whose SAM lines will pass through the writer. Empty for none.
  std::string other_program;
  bool sorted = false;  ///< By coordinate. An AlignmentWriter then sorts the records, and indexes them.
  std::optional<DuplicateRules> duplicates{};  ///< If they are to be marked too.
  bool written_later = false;                  ///< See AlignmentWriter::write_header.
};

/// Puts the lines of the files among HeaderOptions::extra_lines in their place, since a pipe can be read only
/// once.
void read_header_files(HeaderOptions& options);

/// The text of a SAM header, which is made line by line because a million contigs would not fit in memory.
/// It refers to its options, which must outlive it.
class SamHeader {
 public:
  /// Throws UsageError if a line from the user is not a valid header line.
  explicit SamHeader(const HeaderOptions& options);

  /// A bound on the length of all lines but the contigs' own, which needs no file to be read.
  [[nodiscard]] static uint64_t most_added_bytes(const HeaderOptions& options);

  [[nodiscard]] size_t contig_count() const { return options_.contig_count; }
  [[nodiscard]] HeaderContig contig(size_t number) const { return options_.contig(number); }
  /// The ID of the user's read group. Empty if there is none.
  [[nodiscard]] const std::string& read_group_id() const { return read_group_id_; }
  /// All its @RG lines.
  [[nodiscard]] std::string read_groups() const;
  /// The IDs of the @PG lines of shrew and of the other mapper, which earlier lines may have forced to
  /// change.
  [[nodiscard]] const std::string& program_id() const { return program_id_; }
  [[nodiscard]] const std::string& other_program_id() const { return other_program_id_; }
  [[nodiscard]] bool sorted() const { return options_.sorted; }

  /// Calls `emit` with each stretch of the text in turn.
  void emit_text(const std::function<void(std::string_view)>& emit) const;
  [[nodiscard]] uint64_t text_bytes() const;

 private:
  void add_read_group();
  void add_extra_lines(const std::string& line_or_file);
  void add_line(std::string_view line, bool may_have_gaps = false);
  void add_programs();
  void state_sort_order();
  void check_users_contigs() const;
  [[nodiscard]] std::string_view line_with_id(std::string_view type, std::string_view id) const;

  const HeaderOptions& options_;
  std::string first_line_;
  std::string users_contig_lines_;
  std::string last_lines_;
  std::string read_group_id_;
  std::string program_id_;
  std::string other_program_id_;
};

}  // namespace shrew
