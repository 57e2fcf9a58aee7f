#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "input/sequence_scanner.hpp"

namespace shrew {

/// Streams the records of a FASTA or FASTQ file in bounded memory, however long they are. They may be empty.
/// Malformed input throws an Error that names the file and the record.
class QueryReader {
 public:
  /// The most that a reader holds in memory.
  static constexpr uint64_t kMemoryBytes = 1 * kMiB;

  /// "-" is standard input.
  QueryReader(const std::filesystem::path& path, Observer& observer);

  [[nodiscard]] const std::string& name() const { return bytes_.name(); }
  /// Moves to the next query and returns its name as written, or nothing at the end of the file.
  [[nodiscard]] std::optional<std::string> next_query();
  /// The next stretch of this query as upper-case IUPAC letters, valid until the next call.
  /// Empty at the query's end.
  [[nodiscard]] std::string_view next_letters() { return scanner_.next_letters(); }
  /// How much of the input has been consumed, or a negative number for a pipe.
  [[nodiscard]] double fraction_read() const { return bytes_.fraction_read(); }

 private:
  ByteReader bytes_;
  SequenceScanner scanner_;
};

}  // namespace shrew
