#include "output/alignment_writer.hpp"

#include <utility>

#include "core/error.hpp"
#include "output/alignment_file.hpp"
#include "output/cram_tag_kinds.hpp"
#include "output/record_encoder.hpp"
#include "output/record_store.hpp"

namespace shrew {
namespace {

constexpr const char* kJournalKey = "header";

/// CRAM cannot be continued in the middle, so it is written at the end, as sorted output is.
bool waits_in_scratch(Format format, const HeaderOptions& header, Journal::Kept kept) {
  return header.sorted || (format == Format::kCram && kept == Journal::Kept::kAtEachCheckpoint);
}

/// What it takes whether or not the records wait.
AlignmentWriter::Needs needs_to_encode(Format format, const HeaderOptions& header) {
  // Buffers for the file, for a record, and for reading a file of header lines.
  constexpr uint64_t kBufferBytes = 768 * kKiB;
  // Added lines are held as they were read, and in a string that grows by doubling.
  constexpr uint64_t kCopiesOfAddedLines = 3;
  constexpr uint64_t kCramBytesPerBase = 12;  // Measured with htslib 1.16, with a margin.
  if (format == Format::kPaf && header.sorted) throw UsageError("PAF cannot be sorted: leave out --sort");
  return {kBufferBytes + kCopiesOfAddedLines * SamHeader::most_added_bytes(header) +
              RecordEncoder::memory_bytes(format, header),
          0, 0, format == Format::kCram ? kCramBytesPerBase : 0};
}

}  // namespace

struct AlignmentWriter::State {
  State(const std::filesystem::path& path, const HeaderOptions& options, Journal* its_journal, Kept kept)
      : format(format_of(path)),
        waits(waits_in_scratch(format, options, kept)),
        journal(its_journal),
        header(std::in_place, options),
        encoder(format, waits, options, *header),
        file(path.empty() ? "-" : path, *header, journal, waits ? Kept::kOnceSealed : kept) {}

  const Format format;
  const bool waits;
  Journal* const journal;
  std::optional<SamHeader> header;  ///< It is made anew in its place, so that the encoder still refers to it.
  RecordEncoder encoder;
  AlignmentFile file;
  AlignmentSink* sink = nullptr;  ///< Unless the records wait.
  std::optional<RecordStore> store;
  CramTagKinds waiting_tag_kinds;  ///< So that the refusal does not come after all the work.
  uint64_t bytes_to_complete = 0;
  bool is_complete = false;
  OutputStats stats;
};

AlignmentWriter::AlignmentWriter(const std::filesystem::path& path, const HeaderOptions& header,
                                 const Resources& resources, Journal* journal, Kept kept)
    : state_(std::make_unique<State>(path, header, journal, kept)) {
  State& state = *state_;
  const Needs own = needs(path, header, kept);
  Resources spare = resources;
  spare.memory -= std::min(resources.memory, own.least);
  if (state.waits) {
    state.bytes_to_complete = own.to_complete;
    state.store.emplace(header, std::array{state.header->read_groups()}, spare,
                        kept == Kept::kAtEachCheckpoint ? journal : nullptr);
    return;
  }
  state.sink = &state.file.open_for_text(AlignmentFile::affordable_threads(spare.threads, spare.memory));
  const bool has_header = journal != nullptr && !journal->state(kJournalKey).empty();
  if (!header.written_later && !has_header) state.sink->write_header(*state.header);
}

void AlignmentWriter::write_header(const HeaderOptions& header) {
  const SamHeader& text = state_->header.emplace(header);
  if (state_->sink != nullptr) state_->sink->write_header(text);
}

AlignmentWriter::~AlignmentWriter() = default;

AlignmentWriter::Needs AlignmentWriter::needs(const std::filesystem::path& path, const HeaderOptions& header,
                                              Kept kept) {
  const Format format = format_of(path);
  if (waits_in_scratch(format, header, kept)) return needs_to_wait(format, header);
  Needs needs = needs_to_encode(format, header);
  needs.least += AlignmentFile::memory_bytes(format, header);
  needs.per_thread = format == Format::kBam ? BgzfWriter::kBytesPerThread : 0;
  return needs;
}

AlignmentWriter::Needs AlignmentWriter::needs_to_wait(Format format, const HeaderOptions& header) {
  // The longest record, in the MateTagger and in the merge.
  constexpr uint64_t kRecordBytes = 1 * kMiB;
  constexpr uint64_t kRecordBytesPerBase = 4;
  const Needs own = needs_to_encode(format, header);
  return {own.least + kRecordBytes + RecordStore::least_bytes(header), BgzfWriter::kBytesPerThread,
          kRecordBytes + AlignmentFile::memory_bytes(format, header), own.per_base + kRecordBytesPerBase};
}

void AlignmentWriter::encode(const OutputRecord& record, std::string& encoded) const {
  state_->encoder.encode(record, encoded);
}

void AlignmentWriter::encode_sam_line(std::string_view line, std::string_view tags, std::string& encoded,
                                      std::string_view letters) const {
  state_->encoder.encode_sam_line(line, tags, encoded, letters);
}

void AlignmentWriter::write(std::string_view encoded) {
  State& state = *state_;
  if (!state.store) return state.sink->write(encoded);
  for (std::string_view rest = encoded; state.format == Format::kCram && !rest.empty();)
    state.waiting_tag_kinds.add(BamRecord::take(rest));
  state.store->add(0, encoded);
}

void AlignmentWriter::compress_waiting() {
  if (state_->sink != nullptr) state_->sink->compress_waiting();
}

void AlignmentWriter::checkpoint() {
  if (state_->store) return state_->store->checkpoint();
  state_->sink->flush();
  state_->file.flush();
  state_->journal->put_state(kJournalKey, "written");
}

uint64_t AlignmentWriter::scratch_bytes() const { return state_->store ? state_->store->disk_bytes() : 0; }

void AlignmentWriter::complete(const Resources& more, Observer& observer) {
  State& state = *state_;
  if (std::exchange(state.is_complete, true)) return;
  if (state.store && state.header) {
    const AlignmentFile::Shares shares =
        AlignmentFile::share_out(state.format, more, state.bytes_to_complete);
    state.file.open_for_records(*state.header, shares.threads, state.encoder.contigs());
    state.store->drain(
        shares.other_bytes, [&](uint32_t, const BamRecord& record) { state.file.add(record); }, observer);
    state.store->describe(0, state.stats);
  }
  state.stats.depth = state.file.complete();
}

const OutputStats& AlignmentWriter::stats() const { return state_->stats; }

void AlignmentWriter::finish() {
  Observer silent;
  complete({.memory = 0, .threads = 1, .scratch_dir = {}}, silent);
  state_->file.publish();
}

}  // namespace shrew
