#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "io/records.hpp"

namespace shrew {

/// Writes reads to PREFIX.fq.gz, or pairs to PREFIX_1.fq.gz and PREFIX_2.fq.gz. The prefix "-" means plain,
/// interleaved text on standard output. Files appear under their names only when finish() succeeds.
class FastqWriter {
 public:
  /// The most that a writer holds in memory.
  static constexpr uint64_t kMemoryBytes = 2 * kMiB;

  FastqWriter(const std::string& prefix, bool paired);
  ~FastqWriter();

  /// The files that a writer would make.
  [[nodiscard]] static std::vector<std::filesystem::path> paths(const std::string& prefix, bool paired);

  /// Appends the FASTQ text of `read` to `encoded`. Mates are appended one after the other.
  /// A read without qualities gets 'I' for each base.
  static void encode(const ReadRecord& read, std::string& encoded);
  /// Writes whole encoded reads or pairs. One caller at a time.
  void write(std::string_view encoded);
  void finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace shrew
