#include "io/alignment_writer.hpp"

#include <htslib/sam.h>

#include <algorithm>

#include "core/bases.hpp"
#include "io/bam_sink.hpp"
#include "io/characters.hpp"
#include "io/cram_sink.hpp"
#include "io/malformed.hpp"
#include "io/sam_line.hpp"
#include "os/pending_file.hpp"

namespace shrew {
namespace {

enum class Format { kSam, kBam, kCram };

std::string extension_of(const std::filesystem::path& path) {
  std::string extension = path.extension().string();
  for (char& letter : extension) letter = is_alphabetic(letter) ? static_cast<char>(letter | 0x20) : letter;
  return extension;
}

Format format_of(const std::filesystem::path& path) {
  const std::string extension = extension_of(path);
  return extension == ".bam" ? Format::kBam : extension == ".cram" ? Format::kCram : Format::kSam;
}

bool needs_names(Format format, const HeaderOptions& header) {
  return format == Format::kSam || !header.other_program.empty();
}

ContigNames::Lookup lookup_for(const HeaderOptions& header) {
  return header.other_program.empty() ? ContigNames::Lookup::kByNumber : ContigNames::Lookup::kByNameToo;
}

class SamSink final : public AlignmentSink {
 public:
  SamSink(PendingFile& file, const ContigNames& contigs) : file_(file), contigs_(contigs) {}

  void encode(const OutputRecord& record, std::string& encoded) const override {
    append_sam_line(record, contigs_, encoded);
  }
  void write_header(const SamHeader& header) override {
    header.emit_text([this](std::string_view text) { file_.write(text); });
  }
  void write(std::string_view encoded) override { file_.write(encoded); }
  void finish() override {}

 private:
  PendingFile& file_;
  const ContigNames& contigs_;
};

/// Each encoding thread's room for the parts of a record that it has to rewrite.
struct Scratch {
  std::string letters;
  std::string qualities;
  TagBuffer tags;
  SamLineParser parser;
};

Scratch& this_threads_scratch() {
  thread_local Scratch scratch;
  return scratch;
}

void reverse_complement(OutputRecord& record, Scratch& scratch) {
  scratch.letters.resize(record.letters.size());
  std::transform(record.letters.rbegin(), record.letters.rend(), scratch.letters.data(), complement_letter);
  scratch.qualities.resize(record.qualities.size());
  copy_reversed(record.qualities, scratch.qualities.data());
  record.letters = scratch.letters;
  record.qualities = scratch.qualities;
}

void cut_hard_clips(OutputRecord& record) {
  const auto clipped = [](uint32_t operation) -> size_t {
    return bam_cigar_op(operation) == BAM_CHARD_CLIP ? bam_cigar_oplen(operation) : 0;
  };
  if (record.cigar.size() < 2) return;
  const size_t front = clipped(record.cigar.front());
  const size_t back = clipped(record.cigar.back());
  for (std::string_view* text : {&record.letters, &record.qualities}) {
    if (!text->empty()) *text = text->substr(front, text->size() - front - back);
  }
}

}  // namespace

struct AlignmentWriter::State {
  explicit State(const std::filesystem::path& path) : file(path.empty() ? "-" : path) {}

  PendingFile file;
  ContigNames contigs;
  TagBuffer read_group;
  std::unique_ptr<AlignmentSink> sink;
};

AlignmentWriter::AlignmentWriter(const std::filesystem::path& path, const HeaderOptions& header,
                                 const Resources& resources) {
  const Format format = format_of(path);
  const SamHeader text(header);
  state_ = std::make_unique<State>(path);
  if (!text.read_group_id().empty()) state_->read_group.add("RG", text.read_group_id());
  if (needs_names(format, header)) state_->contigs = ContigNames(header, lookup_for(header));

  if (format == Format::kSam) {
    state_->sink = std::make_unique<SamSink>(state_->file, state_->contigs);
  } else if (format == Format::kCram) {
    state_->sink = make_cram_sink(state_->file);
  } else {
    const uint64_t spare = resources.memory - std::min(resources.memory, smallest_memory(path, header));
    const uint64_t threads =
        std::min<uint64_t>(std::max(resources.threads, 1U), 1 + spare / kBamBytesPerThread);
    state_->sink = make_bam_sink(state_->file, static_cast<unsigned>(threads));
  }
  if (!header.written_later) state_->sink->write_header(text);
}

void AlignmentWriter::write_header(const HeaderOptions& header) {
  state_->sink->write_header(SamHeader(header));
}

AlignmentWriter::~AlignmentWriter() = default;

void AlignmentWriter::require_known_format(const std::filesystem::path& path) {
  if (format_of(path) == Format::kSam && extension_of(path) != ".sam" && !path.empty() &&
      !PendingFile::is_written_in_place(path))
    throw UsageError("cannot tell the format of {} from its name: it must end in .bam, .sam or .cram",
                     path.string());
}

uint64_t AlignmentWriter::smallest_memory(const std::filesystem::path& path, const HeaderOptions& header) {
  // Buffers for the file, for a record, and for reading a file of header lines.
  constexpr uint64_t kBufferBytes = 768 * kKiB;
  // Added lines are held as they were read, and in a string that grows by doubling.
  constexpr uint64_t kCopiesOfAddedLines = 3;
  const Format format = format_of(path);
  uint64_t bytes = kBufferBytes + kCopiesOfAddedLines * SamHeader::most_added_bytes(header);
  if (needs_names(format, header)) bytes += ContigNames::memory_bytes(header, lookup_for(header));
  if (format == Format::kBam) bytes += kBamBytesPerThread;
  if (format == Format::kCram) bytes += cram_sink_memory(header);
  return bytes;
}

uint64_t AlignmentWriter::memory_per_thread(const std::filesystem::path& path) {
  return format_of(path) == Format::kBam ? kBamBytesPerThread : 0;
}

void AlignmentWriter::encode(const OutputRecord& record, std::string& encoded) const {
  Scratch& scratch = this_threads_scratch();
  OutputRecord stored = record;
  if ((record.flag & BAM_FREVERSE) != 0) reverse_complement(stored, scratch);
  cut_hard_clips(stored);
  if (!record.input_tags.empty() || !state_->read_group.bytes().empty()) {
    scratch.tags.assign(record.tags);
    scratch.tags.add_missing(state_->read_group.bytes());
    scratch.tags.add_missing(record.input_tags);
    stored.tags = scratch.tags.bytes();
  }
  state_->sink->encode(stored, encoded);
}

void AlignmentWriter::encode_sam_line(std::string_view line, std::string_view tags,
                                      std::string& encoded) const {
  Scratch& scratch = this_threads_scratch();
  OutputRecord stored;
  try {
    stored = scratch.parser.parse(line, state_->contigs);
  } catch (const Malformed& fault) {
    throw Error("cannot use the other mapper's record {}: {}", excerpt(first_word(line)), fault.what());
  }
  scratch.tags.assign(state_->read_group.bytes());
  scratch.tags.add_missing(stored.tags);
  scratch.tags.add_missing(tags);
  stored.tags = scratch.tags.bytes();
  state_->sink->encode(stored, encoded);
}

void AlignmentWriter::write(std::string_view encoded) { state_->sink->write(encoded); }

void AlignmentWriter::compress_waiting() { state_->sink->compress_waiting(); }

void AlignmentWriter::finish() {
  state_->sink->finish();
  state_->file.publish();
}

}  // namespace shrew
