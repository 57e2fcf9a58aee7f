#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "core/resources.hpp"
#include "output/format.hpp"
#include "sam/records.hpp"
#include "sam/sam_header.hpp"
#include "sam/tags.hpp"
#include "sorting/output_stats.hpp"
#include "stream/journal.hpp"

namespace shrew {

/// Writes SAM, BAM, CRAM or PAF, sorted if the header says so. The file appears under its name only when
/// finish() succeeds, or with a journal, when that publishes it.
class AlignmentWriter {
 public:
  using Kept = Journal::Kept;

  /// The memory that a writer needs.
  struct Needs {
    uint64_t least;       ///< With no more threads, header included.
    uint64_t per_thread;  ///< What more it can use for each one that compresses.
    /// What more complete() needs if the records wait in scratch until then, or else 0. Such a writer makes
    /// use of any memory that it is given.
    uint64_t to_complete;
    uint64_t per_base = 0;  ///< What more it keeps for each base of a read beyond kMaxReadLength.
  };

  /// The format follows the extension, and is SAM by default. An empty path or "-" means standard output.
  /// The writer stays within `resources.memory`, which is at least Needs::least.
  AlignmentWriter(const std::filesystem::path& path, const HeaderOptions& header, const Resources& resources,
                  Journal* journal = nullptr, Kept kept = Kept::kOnceSealed);
  ~AlignmentWriter();

  [[nodiscard]] static Needs needs(const std::filesystem::path& path, const HeaderOptions& header,
                                   Kept kept = Kept::kOnceSealed);
  /// The same if the records wait in a RecordStore, whatever the format and the order.
  [[nodiscard]] static Needs needs_to_wait(Format format, const HeaderOptions& header);

  /// With HeaderOptions::written_later, the header waits for this call, which comes before any write(). Only
  /// `other_program` may have changed by then.
  void write_header(const HeaderOptions& header);
  /// Appends `record` to `encoded`, in a form that only write() understands. Safe to call concurrently.
  void encode(const OutputRecord& record, std::string& encoded) const;
  /// See RecordEncoder.
  void encode_sam_line(std::string_view line, std::string_view tags, std::string& encoded,
                       std::string_view letters = {}) const;
  /// Writes whole encoded records. One caller at a time.
  void write(std::string_view encoded);
  /// Compresses BAM that write() has taken, which that would otherwise have to do later. Safe to call
  /// concurrently, and during a write().
  void compress_waiting();
  /// With Kept::kAtEachCheckpoint: hands all that has been written to the journal.
  void checkpoint();
  /// What the records that wait take on the disk.
  [[nodiscard]] uint64_t scratch_bytes() const;
  /// Writes the rest of the file and its index. `more` is on top of what the writer has.
  void complete(const Resources& more, Observer& observer);
  /// After that.
  [[nodiscard]] const OutputStats& stats() const;
  /// Completes them with no more than it needs, unless that has been done, and publishes them.
  void finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace shrew
