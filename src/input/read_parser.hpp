#pragma once

#include <memory>
#include <string_view>

#include "input/read_source.hpp"
#include "stream/byte_reader.hpp"

namespace shrew {

struct ParsedRead {
  ReadRecord record;  ///< Its name is as written, and not checked yet.
  MateRole role = MateRole::kUnstated;
};

/// Reads the records of one file, in one format, for a ReadSource. It refers to its ByteReader, and to the
/// ReadLimit in its options.
class ReadParser {
 public:
  virtual ~ReadParser() = default;

  /// False at the end of the file. The views last until the next call.
  [[nodiscard]] virtual bool next(ParsedRead& read) = 0;
  /// The number in the file of the last record read, from 1.
  [[nodiscard]] virtual uint64_t record_number() const = 0;
  [[nodiscard]] virtual std::string_view header_lines() const { return {}; }
  /// The most that the parser and its ByteReader hold.
  [[nodiscard]] virtual uint64_t memory_bytes() const = 0;
};

/// For FASTQ and FASTA.
[[nodiscard]] std::unique_ptr<ReadParser> make_text_parser(ByteReader& bytes,
                                                           const ReadSourceOptions& options,
                                                           Observer& observer);
/// For SOLiD's colours. `qualities` names the .qual file of a .csfasta, and may be empty.
[[nodiscard]] std::unique_ptr<ReadParser> make_color_parser(ByteReader& bytes,
                                                            const std::filesystem::path& qualities,
                                                            const ReadSourceOptions& options,
                                                            Observer& observer);
[[nodiscard]] std::unique_ptr<ReadParser> make_bam_parser(ByteReader& bytes, const ReadSourceOptions& options,
                                                          Observer& observer);
[[nodiscard]] std::unique_ptr<ReadParser> make_cram_parser(ByteReader& bytes,
                                                           const ReadSourceOptions& options,
                                                           Observer& observer);

}  // namespace shrew
