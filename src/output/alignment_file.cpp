#include "output/alignment_file.hpp"

#include "os/output_group.hpp"
#include "output/bam_indexer.hpp"
#include "output/bam_sink.hpp"
#include "output/cram_sink.hpp"
#include "output/paf.hpp"
#include "output/sam_sink.hpp"

namespace shrew {
namespace {

template <class ContigOf>
uint64_t bases_of(size_t contigs, const ContigOf& contig_of) {
  uint64_t bases = 0;
  for (size_t number = 0; number < contigs; ++number) bases += contig_of(number).length;
  return bases;
}

}  // namespace

AlignmentFile::AlignmentFile(const std::filesystem::path& path, const SamHeader& header, Journal* journal,
                             Journal::Kept kept)
    : path_(path),
      sorted_(header.sorted()),
      has_journal_(journal != nullptr),
      file_(open_output(path, journal, kept)) {
  if (const std::vector<std::filesystem::path> indexes = index_paths(path); sorted_ && !indexes.empty())
    index_ = open_output(BamIndexer::needs_csi(header) ? indexes.back() : indexes.front(), journal, kept);
}

uint64_t AlignmentFile::memory_bytes(Format format, const HeaderOptions& header) {
  if (format != Format::kBam) return format == Format::kCram ? cram_sink_memory(header) : 0;
  if (!header.sorted) return BgzfWriter::kBytesPerThread;
  return BgzfWriter::kBytesPerThread +
         BamIndexer::memory_bytes(header.contig_count, bases_of(header.contig_count, header.contig));
}

unsigned AlignmentFile::affordable_threads(unsigned wanted, uint64_t spare_bytes) {
  return std::min<uint64_t>(std::max(wanted, 1U), 1 + spare_bytes / BgzfWriter::kBytesPerThread);
}

AlignmentFile::Shares AlignmentFile::share_out(Format format, const Resources& resources,
                                               uint64_t needed_bytes) {
  // A quarter is left to the allocator, which may not have given back all that the mapping took.
  const uint64_t spare = (resources.memory - std::min(resources.memory, needed_bytes)) / 4 * 3;
  const unsigned threads = format == Format::kBam ? affordable_threads(resources.threads, spare / 2) : 1;
  return {threads, spare - (threads - 1) * BgzfWriter::kBytesPerThread};
}

void AlignmentFile::open_sink(unsigned threads, BgzfWriter::Helpers helpers, const ContigNames* contigs) {
  switch (format_of(path_)) {
    case Format::kSam:
      sink_ = make_sam_sink(*file_, contigs);
      break;
    case Format::kBam:
      sink_ = make_bam_sink(*file_, index_.get(), threads, helpers);
      break;
    case Format::kCram:
      sink_ = make_cram_sink(*file_, index_.get(), sorted_);
      break;
    case Format::kPaf:
      sink_ = make_paf_sink(*file_);
      break;
  }
}

AlignmentSink& AlignmentFile::open_for_text(unsigned threads) {
  open_sink(threads, BgzfWriter::Helpers::kCallers, nullptr);
  return *sink_;
}

void AlignmentFile::open_for_records(const SamHeader& header, unsigned threads, const ContigNames& contigs) {
  open_sink(threads, BgzfWriter::Helpers::kOwn, &contigs);
  sink_->write_header(header);
  if (sorted_)
    depth_.emplace(bases_of(header.contig_count(), [&](size_t number) { return header.contig(number); }));
}

void AlignmentFile::add(const BamRecord& record) {
  sink_->write(record.bytes());
  if (depth_) depth_->add(record);
}

std::optional<Depth> AlignmentFile::complete() {
  sink_->finish();
  file_->flush();
  return depth_ ? std::optional(depth_->finish()) : std::nullopt;
}

void AlignmentFile::publish() {
  if (has_journal_) {
    if (index_) index_->flush();
    return;
  }
  file_->sync();
  PendingFile* const index = index_.get();
  OutputGroup{path_, all_index_paths(path_), std::span(&index, index != nullptr ? 1 : 0)}.publish(
      [&] { file_->publish(); });
}

}  // namespace shrew
