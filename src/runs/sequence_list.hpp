// NAME.fmd.len.gz, which has a name and a length on each line.

#pragma once

#include <filesystem>
#include <functional>
#include <string_view>

#include "os/file.hpp"
#include "runs/fmd_format.hpp"
#include "stream/bgzf_writer.hpp"

namespace shrew {

/// Of both strands, with their sentinels.
struct ListTotals {
  uint64_t strings;
  uint64_t rows;
};
using SequenceVisitor = std::function<void(std::string_view name, uint64_t length)>;

/// Shows each line to `visit`. Throws an Error unless they add up to `totals`.
void read_sequence_list(const std::filesystem::path& path, ListTotals totals, const SequenceVisitor& visit);

class SequenceListWriter {
 public:
  static constexpr uint64_t kMemoryBytes = BgzfWriter::kBytesPerThread;

  explicit SequenceListWriter(const std::filesystem::path& path);

  void add(std::string_view name, uint64_t length);
  /// Ends the file, and puts it on the disk.
  void finish();

 private:
  File file_;
  uint64_t written_ = 0;
  BgzfWriter gzip_;
};

}  // namespace shrew
