#pragma once

#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "sam/records.hpp"
#include "stream/journal.hpp"

namespace shrew {

/// Writes single reads to PREFIX.fq.gz, and pairs to PREFIX_1.fq.gz and PREFIX_2.fq.gz. The prefix "-" means
/// plain, interleaved text on standard output. Files appear under their names only when finish() succeeds.
class FastqWriter {
 public:
  /// The most that a writer holds in memory.
  static constexpr uint64_t kMemoryBytes = 2 * kMiB;

  /// The files of pairs if `paired`, or else that of single reads, are made even if they stay empty.
  FastqWriter(const std::string& prefix, bool paired, Journal* journal = nullptr);
  ~FastqWriter();

  /// The files for pairs, or for single reads.
  [[nodiscard]] static std::vector<std::filesystem::path> paths(const std::string& prefix, bool paired);

  /// Appends the FASTQ text of a read or a pair. A read without qualities gets 'I' for each base.
  static void append_text(std::span<const ReadRecord> reads, std::string& text);
  /// The same, in a form that only write() understands. Safe to call concurrently.
  void encode(std::span<const ReadRecord> reads, std::string& encoded) const;
  /// The same, for any writer but one to standard output.
  static void encode_for_files(std::span<const ReadRecord> reads, std::string& encoded);
  /// Writes whole encoded reads or pairs. One caller at a time.
  void write(std::string_view encoded);
  /// Hands all that has been written to the journal.
  void checkpoint();
  void finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace shrew
