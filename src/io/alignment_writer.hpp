#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "core/resources.hpp"
#include "io/records.hpp"
#include "io/sam_header.hpp"
#include "io/tags.hpp"

namespace shrew {

/// Writes SAM, BAM or CRAM. The file appears under its name only when finish() succeeds.
class AlignmentWriter {
 public:
  /// The format follows the extension, and is SAM by default. An empty path or "-" means standard output.
  /// The writer stays within `resources.memory`, which is at least smallest_memory().
  AlignmentWriter(const std::filesystem::path& path, const HeaderOptions& header, const Resources& resources);
  ~AlignmentWriter();

  /// Throws a UsageError for a file whose name does not give its format.
  static void require_known_format(const std::filesystem::path& path);
  /// What a writer needs with no compression threads, header included.
  [[nodiscard]] static uint64_t smallest_memory(const std::filesystem::path& path,
                                                const HeaderOptions& header);
  /// What more it can use for each compression thread.
  [[nodiscard]] static uint64_t memory_per_thread(const std::filesystem::path& path);

  /// With HeaderOptions::written_later, the header waits for this call, which comes before any write(). Only
  /// `other_program` may have changed by then.
  void write_header(const HeaderOptions& header);
  /// Appends `record` to `encoded`, in a form that only write() understands. Safe to call concurrently.
  void encode(const OutputRecord& record, std::string& encoded) const;
  /// The same for a line of SAM text from HeaderOptions::other_program, without its line feed. `tags` come
  /// from a TagBuffer and are added unless the line has them. The read group replaces the line's own.
  void encode_sam_line(std::string_view line, std::string_view tags, std::string& encoded) const;
  /// Writes whole encoded records. One caller at a time.
  void write(std::string_view encoded);
  /// Compresses BAM that write() has taken, which that would otherwise have to do later. Safe to call
  /// concurrently, and during a write().
  void compress_waiting();
  void finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace shrew
