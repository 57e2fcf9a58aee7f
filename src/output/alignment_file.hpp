#pragma once

#include "core/resources.hpp"
#include "output/alignment_sink.hpp"
#include "output/format.hpp"
#include "sam/contig_names.hpp"
#include "sorting/depth_counter.hpp"
#include "stream/bgzf_writer.hpp"
#include "stream/journal.hpp"

namespace shrew {

/// One output file, and its index if it is sorted. They get their names only at publish(), or with a journal,
/// when that publishes them.
class AlignmentFile {
 public:
  /// "-" is standard output.
  AlignmentFile(const std::filesystem::path& path, const SamHeader& header, Journal* journal,
                Journal::Kept kept);

  /// What it takes once it is open, with one thread.
  [[nodiscard]] static uint64_t memory_bytes(Format format, const HeaderOptions& header);
  /// How many of the `wanted` threads can compress, if there is so much more memory.
  [[nodiscard]] static unsigned affordable_threads(unsigned wanted, uint64_t spare_bytes);
  struct Shares {
    unsigned threads;
    uint64_t other_bytes;
  };
  /// Divides what `needed_bytes` leave of `resources` between the threads that compress and the merge.
  [[nodiscard]] static Shares share_out(Format format, const Resources& resources, uint64_t needed_bytes);

  /// For what a RecordEncoder makes as the run goes. The caller's threads compress it.
  AlignmentSink& open_for_text(unsigned threads);
  /// For records that have waited, which then go to add(). It writes the header. `contigs` are for SAM.
  void open_for_records(const SamHeader& header, unsigned threads, const ContigNames& contigs);
  void add(const BamRecord& record);

  void flush() { file_->flush(); }
  /// Ends both files. Returns the depth, if the records were sorted.
  std::optional<Depth> complete();
  void publish();

 private:
  void open_sink(unsigned threads, BgzfWriter::Helpers helpers, const ContigNames* contigs);

  const std::filesystem::path path_;
  const bool sorted_;
  const bool has_journal_;
  std::unique_ptr<PendingFile> file_;
  std::unique_ptr<PendingFile> index_;
  std::unique_ptr<AlignmentSink> sink_;
  std::optional<DepthCounter> depth_;
};

}  // namespace shrew
