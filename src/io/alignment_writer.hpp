#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/resources.hpp"

namespace shrew {

struct HeaderContig {
  std::string_view name;
  uint64_t length = 0;
  std::string md5;  ///< Lower-case hex.
};

struct HeaderOptions {
  size_t contig_count = 0;
  std::function<HeaderContig(size_t)> contig;
  std::string read_group;                ///< The user's @RG line, with "\t" or real tabs. Empty for none.
  std::string input_read_groups;         ///< @RG lines carried over from the input.
  std::vector<std::string> extra_lines;  ///< Each a header line, or the name of a file of them.
  std::string command_line;
};

/// One SAM record. `letters` and `qualities` are as sequenced: encoding turns them round for the reverse
/// strand and cuts off what the CIGAR hard-clips.
struct OutputRecord {
  std::string_view name;
  uint16_t flag = 0;
  int32_t contig = -1;
  int64_t position = -1;  ///< 0-based.
  uint8_t mapq = 0;
  std::span<const uint32_t> cigar;  ///< In BAM's encoding.
  int32_t mate_contig = -1;
  int64_t mate_position = -1;
  int64_t template_length = 0;
  std::string_view letters;
  std::string_view qualities;
  std::string_view tags;  ///< From a TagBuffer.
  std::string_view
      input_tags;  ///< ReadRecord::tags. Those that `tags` or the read group replace are left out.
};

/// Auxiliary fields in BAM's binary encoding.
class TagBuffer {
 public:
  void clear() { bytes_.clear(); }
  void add(std::string_view key, int64_t value);
  void add(std::string_view key, std::string_view text);
  [[nodiscard]] std::string_view bytes() const { return bytes_; }

 private:
  std::string bytes_;
};

/// Writes SAM, BAM or CRAM. The file appears under its name only when finish() succeeds.
class AlignmentWriter {
 public:
  /// The format follows the extension. An empty path or "-" means SAM on standard output.
  /// The writer stays within `resources.memory`, which is at least smallest_memory().
  AlignmentWriter(const std::filesystem::path& path, const HeaderOptions& header, const Resources& resources);
  ~AlignmentWriter();

  /// What a writer needs with no compression threads, header included.
  [[nodiscard]] static uint64_t smallest_memory(const std::filesystem::path& path,
                                                const HeaderOptions& header);
  /// What more it can use for each compression thread.
  [[nodiscard]] static uint64_t memory_per_thread(const std::filesystem::path& path);

  /// Appends `record` to `encoded`, in a form that only write() understands. Safe to call concurrently.
  void encode(const OutputRecord& record, std::string& encoded) const;
  /// Writes whole encoded records. One caller at a time.
  void write(std::string_view encoded);
  void finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace shrew
