#include "output/alignment_writer.hpp"

#include <htslib/sam.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "core/bases.hpp"
#include "os/output_group.hpp"
#include "output/bam_indexer.hpp"
#include "output/bam_sink.hpp"
#include "output/cram_sink.hpp"
#include "output/cram_tag_kinds.hpp"
#include "output/mate_tagger.hpp"
#include "output/record_sorter.hpp"
#include "output/sam_sink.hpp"
#include "sam/base_tags.hpp"
#include "sam/limits.hpp"
#include "sam/sam_line.hpp"
#include "stream/characters.hpp"
#include "stream/malformed.hpp"

namespace shrew {
namespace {

constexpr const char* kJournalKey = "header";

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

void require_contigs_to_fit(Format format, const HeaderOptions& header) {
  for (size_t number = 0; number < header.contig_count && format != Format::kSam; ++number)
    if (const HeaderContig contig = header.contig(number); contig.length > kMaxBamContigLength)
      throw Error(
          "contig {} has {} bases, and BAM and CRAM hold at most {}; write SAM instead, with a name that "
          "ends in .sam",
          contig.name, contig.length, kMaxBamContigLength);
}

bool needs_names(Format format, const HeaderOptions& header) {
  return format == Format::kSam || !header.other_program.empty();
}

ContigNames::Lookup lookup_for(const HeaderOptions& header) {
  return header.other_program.empty() ? ContigNames::Lookup::kByNumber : ContigNames::Lookup::kByNameToo;
}

/// CRAM cannot be continued in the middle, so it is written at the end, as sorted output is.
bool waits_in_scratch(Format format, const HeaderOptions& header, Journal::Kept kept) {
  return header.sorted || (format == Format::kCram && kept == Journal::Kept::kAtEachCheckpoint);
}

uint64_t sink_bytes(Format format, const HeaderOptions& header) {
  if (format != Format::kBam) return format == Format::kCram ? cram_sink_memory(header) : 0;
  if (!header.sorted) return BgzfWriter::kBytesPerThread;
  uint64_t bases = 0;
  for (size_t number = 0; number < header.contig_count; ++number) bases += header.contig(number).length;
  return BgzfWriter::kBytesPerThread + BamIndexer::memory_bytes(header.contig_count, bases);
}

unsigned affordable_threads(unsigned wanted, uint64_t spare_bytes) {
  return std::min<uint64_t>(std::max(wanted, 1U), 1 + spare_bytes / BgzfWriter::kBytesPerThread);
}

/// Each encoding thread's room for the parts of a record that it has to rewrite.
struct Scratch {
  std::string letters;
  std::string qualities;
  TagBuffer tags;
  TagBuffer read_tags;
  TagBuffer program_tags;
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

/// The bases that the CIGAR hard-clips before and after SEQ.
std::pair<size_t, size_t> hard_clips(const OutputRecord& record) {
  const auto clipped = [](uint32_t operation) -> size_t {
    return bam_cigar_op(operation) == BAM_CHARD_CLIP ? bam_cigar_oplen(operation) : 0;
  };
  if (record.cigar.size() < 2) return {};
  return {clipped(record.cigar.front()), clipped(record.cigar.back())};
}

void cut_hard_clips(OutputRecord& record) {
  const auto [front, back] = hard_clips(record);
  for (std::string_view* text : {&record.letters, &record.qualities}) {
    if (!text->empty()) *text = text->substr(front, text->size() - front - back);
  }
}

/// The `tags` of a read with these `letters`, as they hold for the record that is `stored` of it.
std::string_view tags_for(const OutputRecord& stored, std::string_view tags, std::string_view letters,
                          Scratch& scratch) {
  const auto [front, back] = hard_clips(stored);
  const bool reversed = (stored.flag & BAM_FREVERSE) != 0;
  const size_t begin = reversed ? back : front;
  const StoredPart part = {front + stored.letters.size() + back, begin, begin + stored.letters.size(),
                           reversed};
  const bool is_empty_read = (stored.flag & BAM_FUNMAP) != 0 && stored.letters.empty();
  if (tags.empty() || is_empty_read || (part.is_whole() && !reversed)) return tags;
  scratch.read_tags.clear();
  add_tags_for_part(tags, part, letters, scratch.read_tags);
  return scratch.read_tags.bytes();
}

/// Makes the PG tag, if there is one, name the program by the ID that it has in the header.
std::string_view with_program(std::string_view tags, std::string_view id, Scratch& scratch) {
  const std::string_view old = find_tag(tags, "PGZ");
  if (old.empty() || text_of(old) == id) return tags;
  scratch.program_tags.assign({tags.data(), old.data()});
  scratch.program_tags.add("PG", id);
  scratch.program_tags.add_encoded({old.data() + old.size(), tags.data() + tags.size()});
  return scratch.program_tags.bytes();
}

}  // namespace

struct AlignmentWriter::State {
  void encode_stored(const OutputRecord& record, std::string& encoded) const {
    format == Format::kSam && !sorter ? append_sam_line(record, contigs, encoded)
                                      : append_bam_record(record, encoded);
  }

  void open_sink(unsigned threads) {
    if (format == Format::kSam) {
      sink = make_sam_sink(*file, sorter ? &contigs : nullptr);
    } else if (format == Format::kCram) {
      sink = make_cram_sink(*file, index.get(), header->sorted());
    } else {
      sink = make_bam_sink(*file, index.get(), threads,
                           sorter ? BgzfWriter::Helpers::kOwn : BgzfWriter::Helpers::kCallers);
    }
  }

  std::filesystem::path path;
  Format format = Format::kSam;
  Journal* journal = nullptr;
  uint64_t bytes_to_complete = 0;
  std::optional<SamHeader> header;
  ContigNames contigs;
  TagBuffer read_group;
  std::unique_ptr<PendingFile> file;
  std::unique_ptr<PendingFile> index;
  std::optional<RecordSorter> sorter;
  std::optional<MateTagger> tagger;
  CramTagKinds waiting_tag_kinds;       ///< So that the refusal does not come after all the work.
  std::unique_ptr<AlignmentSink> sink;  ///< With a sorter, only during complete().
  bool is_complete = false;
};

AlignmentWriter::AlignmentWriter(const std::filesystem::path& path, const HeaderOptions& header,
                                 const Resources& resources, Journal* journal, Kept kept)
    : state_(std::make_unique<State>()) {
  State& state = *state_;
  state.path = path.empty() ? "-" : path;
  state.format = format_of(path);
  require_contigs_to_fit(state.format, header);
  state.journal = journal;
  const SamHeader& text = state.header.emplace(header);
  if (!text.read_group_id().empty()) state.read_group.add("RG", text.read_group_id());
  if (needs_names(state.format, header)) state.contigs = ContigNames(header, lookup_for(header));

  const Needs own = needs(path, header, kept);
  const uint64_t spare = resources.memory - std::min(resources.memory, own.least);
  const unsigned threads = affordable_threads(resources.threads, spare);
  if (own.to_complete == 0) {
    state.file = open_output(state.path, journal, kept);
    state.open_sink(threads);
    const bool has_header = journal != nullptr && !journal->state(kJournalKey).empty();
    if (!header.written_later && !has_header) state.sink->write_header(text);
    return;
  }

  state.bytes_to_complete = own.to_complete;
  state.file = open_output(state.path, journal, Kept::kOnceSealed);
  if (const std::vector<std::filesystem::path> indexes = index_paths(path); header.sorted && !indexes.empty())
    state.index = open_output(BamIndexer::needs_csi(text) ? indexes.back() : indexes.front(), journal,
                              Kept::kOnceSealed);
  Resources for_sorter = resources;
  for_sorter.threads = threads;
  for_sorter.memory = RecordSorter::kLeastBufferBytes + spare - (threads - 1) * own.per_thread;
  RecordSorter& sorter =
      state.sorter.emplace(header.sorted ? RecordSorter::Order::kCoordinate : RecordSorter::Order::kInput,
                           for_sorter, kept == Kept::kAtEachCheckpoint ? journal : nullptr);
  if (header.sorted) state.tagger.emplace([&sorter](const BamRecord& record) { sorter.add(record); });
}

void AlignmentWriter::write_header(const HeaderOptions& header) {
  const SamHeader& text = state_->header.emplace(header);
  if (state_->sink) state_->sink->write_header(text);
}

AlignmentWriter::~AlignmentWriter() = default;

void AlignmentWriter::require_known_format(const std::filesystem::path& path) {
  if (format_of(path) == Format::kSam && extension_of(path) != ".sam" && !path.empty() &&
      !PendingFile::is_written_in_place(path))
    throw UsageError("cannot tell the format of {} from its name: it must end in .bam, .sam or .cram",
                     path.string());
}

AlignmentWriter::Needs AlignmentWriter::needs(const std::filesystem::path& path, const HeaderOptions& header,
                                              Kept kept) {
  // Buffers for the file, for a record, and for reading a file of header lines.
  constexpr uint64_t kBufferBytes = 768 * kKiB;
  // Added lines are held as they were read, and in a string that grows by doubling.
  constexpr uint64_t kCopiesOfAddedLines = 3;
  const Format format = format_of(path);
  uint64_t bytes = kBufferBytes + kCopiesOfAddedLines * SamHeader::most_added_bytes(header);
  if (needs_names(format, header)) bytes += ContigNames::memory_bytes(header, lookup_for(header));
  if (!waits_in_scratch(format, header, kept))
    return {bytes + sink_bytes(format, header), format == Format::kBam ? BgzfWriter::kBytesPerThread : 0, 0};
  // The longest record, in the MateTagger and in the merge.
  constexpr uint64_t kRecordBytes = 1 * kMiB;
  return {bytes + kRecordBytes + RecordSorter::kLeastBufferBytes + RecordSorter::kOtherBytes +
              BgzfWriter::kBytesPerThread,
          BgzfWriter::kBytesPerThread, kRecordBytes + sink_bytes(format, header)};
}

std::vector<std::filesystem::path> AlignmentWriter::index_paths(const std::filesystem::path& path) {
  if (format_of(path) == Format::kSam || PendingFile::is_written_in_place(path)) return {};
  if (format_of(path) == Format::kCram) return {path.string() + ".crai"};
  return {path.string() + ".bai", path.string() + ".csi"};
}

std::vector<std::filesystem::path> AlignmentWriter::all_index_paths(const std::filesystem::path& path) {
  std::vector<std::filesystem::path> paths;
  for (const std::filesystem::path& own : index_paths(path)) {
    for (const std::filesystem::path& file : {path, follow_links(path)}) {
      paths.emplace_back(file.string() + own.extension().string());
      paths.push_back(std::filesystem::path(file).replace_extension(own.extension()));  // As Picard has it.
    }
  }
  return paths;
}

void AlignmentWriter::encode(const OutputRecord& record, std::string& encoded) const {
  Scratch& scratch = this_threads_scratch();
  OutputRecord stored = record;
  if ((record.flag & BAM_FREVERSE) != 0) reverse_complement(stored, scratch);
  cut_hard_clips(stored);
  if (const std::string& id = state_->header->program_id(); id != "shrew")
    stored.tags = with_program(stored.tags, id, scratch);
  if (!record.input_tags.empty() || !state_->read_group.bytes().empty()) {
    scratch.tags.assign(stored.tags);
    scratch.tags.add_missing(state_->read_group.bytes());
    scratch.tags.add_missing(tags_for(stored, record.input_tags, record.letters, scratch));
    stored.tags = scratch.tags.bytes();
  }
  state_->encode_stored(stored, encoded);
}

void AlignmentWriter::encode_sam_line(std::string_view line, std::string_view tags, std::string& encoded,
                                      std::string_view letters) const {
  Scratch& scratch = this_threads_scratch();
  OutputRecord stored;
  try {
    stored = scratch.parser.parse(line, state_->contigs);
    if (state_->format != Format::kSam && !fits_bam(stored))
      throw Malformed("its POS, PNEXT or TLEN is too large");
  } catch (const Malformed& fault) {
    throw Error("cannot use the other mapper's record {}: {}", excerpt(first_word(line)), fault.what());
  }
  scratch.tags.assign(state_->read_group.bytes());
  scratch.tags.add_missing(stored.tags);
  tags = with_program(tags, state_->header->other_program_id(), scratch);
  scratch.tags.add_missing(tags_for(stored, tags, letters, scratch));
  stored.tags = scratch.tags.bytes();
  state_->encode_stored(stored, encoded);
}

void AlignmentWriter::write(std::string_view encoded) {
  State& state = *state_;
  if (!state.sorter) return state.sink->write(encoded);
  while (!encoded.empty()) {
    const BamRecord record = BamRecord::take(encoded);
    if (state.format == Format::kCram) state.waiting_tag_kinds.add(record);
    state.tagger ? state.tagger->add(record) : state.sorter->add(record);
  }
}

void AlignmentWriter::compress_waiting() {
  if (state_->sink) state_->sink->compress_waiting();
}

void AlignmentWriter::checkpoint() {
  if (state_->sorter) return state_->sorter->checkpoint();
  state_->sink->flush();
  state_->file->flush();
  state_->journal->put_state(kJournalKey, "written");
}

uint64_t AlignmentWriter::scratch_bytes() const { return state_->sorter ? state_->sorter->disk_bytes() : 0; }

void AlignmentWriter::complete(const Resources& more, Observer& observer) {
  State& state = *state_;
  if (std::exchange(state.is_complete, true)) return;
  if (state.tagger) state.tagger->flush();
  if (state.sorter && state.header) {
    // A quarter is left to the allocator, which may not have given back all that the mapping took.
    const uint64_t spare = (more.memory - std::min(more.memory, state.bytes_to_complete)) / 4 * 3;
    const unsigned threads = state.format == Format::kBam ? affordable_threads(more.threads, spare / 2) : 1;
    state.open_sink(threads);
    state.sink->write_header(*state.header);
    state.sorter->drain(
        spare - (threads - 1) * BgzfWriter::kBytesPerThread,
        [&](const BamRecord& record) { state.sink->write(record.bytes()); }, observer);
  }
  state.sink->finish();
  state.file->flush();
}

void AlignmentWriter::finish() {
  Observer silent;
  complete({.memory = 0, .threads = 1, .scratch_dir = {}}, silent);
  State& state = *state_;
  if (state.journal != nullptr) {
    if (state.index) state.index->flush();
    return;
  }
  state.file->sync();
  PendingFile* const index = state.index.get();
  OutputGroup{state.path, all_index_paths(state.path), std::span(&index, index != nullptr ? 1 : 0)}.publish(
      [&] { state.file->publish(); });
}

}  // namespace shrew
