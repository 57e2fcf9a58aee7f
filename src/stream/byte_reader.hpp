#pragma once

#include <atomic>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "core/observer.hpp"
#include "os/input_file.hpp"
#include "stream/read_ahead.hpp"

struct hFILE;

namespace shrew {

class Inflater;

inline constexpr std::string_view kBamMagic = "BAM\1";

/// The bytes of a file or pipe, inflated if they are gzip, concatenated gzip or BGZF.
/// Every reader of sequences stands on this one.
class ByteReader {
 public:
  enum class Content { kText, kBam, kCram };

  /// "-" is standard input. Archives and other compressions are refused with advice.
  explicit ByteReader(const std::filesystem::path& path);
  ByteReader(const InputFile& file, std::string name);
  ~ByteReader();

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] Content content() const { return content_; }
  /// The first few hundred bytes of the content, which read() still delivers.
  [[nodiscard]] std::string_view start() const { return start_; }

  /// Returns the number of bytes read, which is 0 only at the end. Broken gzip throws Malformed, after all
  /// that came before the break has been delivered.
  [[nodiscard]] size_t read(std::span<char> into);
  /// From now on, BGZF without its end-of-file block ends with a warning. That suits a format in which a cut
  /// mostly shows as a broken record.
  void allow_missing_end_block(Observer& observer) { end_observer_ = &observer; }
  /// From now on, a compressed file is inflated on a thread of its own, and BGZF on up to `most_threads`.
  /// Each takes ReadAhead::kBytesPerThread.
  void inflate_ahead(unsigned most_threads);
  [[nodiscard]] double seconds_ahead() const { return ahead_ ? ahead_->seconds() : 0; }
  /// Roughly what its reads would take as BAM. 0 for a pipe.
  [[nodiscard]] uint64_t expected_bam_bytes() const;
  /// How much of the file has been consumed, or a negative number for a pipe.
  [[nodiscard]] double fraction_read() const;

  /// Throws an Error for a fault in a record, which counts from 1 (0: before the first) and may have no
  /// name. If damaged compression is what garbled the record, it is given as the cause instead.
  [[noreturn]] void refuse(uint64_t record, std::string_view record_name, std::string_view cause);

  /// For CRAM, which htslib reads for itself: the stream, still at its start.
  [[nodiscard]] hFILE* stream() const { return stream_.get(); }
  /// Leaves closing stream() to the htsFile that has adopted it.
  void disown_stream() { stream_.get_deleter().owns = false; }

 private:
  struct StreamCloser {
    void operator()(hFILE* stream) const;
    bool owns;
  };

  size_t read_stream(std::span<char> into);
  size_t read_past_start(std::span<char> into);
  void identify_content();

  std::string name_;
  std::optional<uint64_t> file_bytes_;
  std::unique_ptr<hFILE, StreamCloser> stream_;
  std::unique_ptr<Inflater> inflater_;
  std::string start_;
  size_t start_delivered_ = 0;
  Content content_ = Content::kText;
  Observer* end_observer_ = nullptr;
  bool has_warned_of_end_ = false;
  std::atomic<uint64_t> offset_ahead_ = 0;  ///< In the file, whose stream then belongs to the other thread.
  std::unique_ptr<ReadAhead> ahead_;
};

}  // namespace shrew
