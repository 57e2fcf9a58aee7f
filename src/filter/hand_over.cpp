#include "filter/hand_over.hpp"

#include <fmt/ranges.h>
#include <htslib/sam.h>

#include <charconv>
#include <future>

#include "core/error.hpp"
#include "job/map_session.hpp"
#include "os/child_process.hpp"
#include "output/fastq_writer.hpp"
#include "sam/base_tags.hpp"
#include "stream/spool.hpp"

namespace shrew {
namespace {

// OutputText::gaps holds, for each read or pair that is handed on: where in `records` it belongs, as a 32-bit
// number; then how many reads it is; then its name after its 32-bit length; then for each read its tags
// likewise, its letters likewise if those tags need them, and whether it is empty.

void set_aside(std::span<const ReadRecord> reads, OutputText& text) {
  append_number(static_cast<uint32_t>(text.records.size()), text.gaps);
  append_number(static_cast<uint32_t>(reads.size()), text.gaps);
  append_sized(reads[0].name, text.gaps);
  for (const ReadRecord& read : reads) {
    append_sized(read.tags, text.gaps);
    append_sized(has_modifications(read.tags) ? read.letters : "", text.gaps);
    append_number(read.letters.empty(), text.gaps);
  }
  FastqWriter::append_text(reads, text.reads);
}

/// Hands out the other mapper's records, a read or a pair at a time.
class OtherRecords {
 public:
  OtherRecords(ChildProcess& process, const OtherMapper& mapper, const AlignmentWriter& writer,
               bool swapped_mates)
      : process_(process), program_(mapper.program()), writer_(writer), swapped_mates_(swapped_mates) {
    advance();
  }

  /// Encodes the records of the read or pair that `gaps` describes next. Returns how many reads that is.
  size_t encode_next(std::string_view& gaps, std::string& encoded) {
    const size_t mates = take_number<uint32_t>(gaps);
    const std::string_view name = take_sized(gaps);
    std::array<std::string_view, 2> own_tags;
    std::array<std::string_view, 2> letters;
    std::array<bool, 2> is_empty{};
    for (size_t mate = 0; mate < mates; ++mate) {
      own_tags[mate] = take_sized(gaps);
      letters[mate] = take_sized(gaps);
      is_empty[mate] = take_number<bool>(gaps);
    }
    std::string of_second_read;  // Where the mates were swapped, these come too early.

    // Names may repeat, so a read ends where one primary record too many begins.
    size_t primaries = 0;
    for (; line_; advance()) {
      const size_t tab = std::min(line_->find('\t'), line_->size() - 1);
      unsigned flag = 0;
      std::from_chars(&(*line_)[tab] + 1, line_->data() + line_->size(), flag);
      const bool primary = (flag & (BAM_FSECONDARY | BAM_FSUPPLEMENTARY)) == 0;
      if (primary && primaries == mates) break;
      primaries += primary ? 1 : 0;
      if (!name.starts_with(line_->substr(0, tab)))
        fail(fmt::format("wrote {} where {} was due", line_->substr(0, tab), name));
      if (swapped_mates_) flag ^= BAM_FREAD1 | BAM_FREAD2;
      const size_t mate = (flag & BAM_FREAD2) != 0 ? 1 : 0;
      tags_.clear();
      tags_.add("PG", program_);
      tags_.add_missing(own_tags[mate]);
      const std::string restored =
          swapped_mates_ || is_empty[mate] ? restored_record(*line_, flag, is_empty[mate]) : "";
      writer_.encode_sam_line(restored.empty() ? *line_ : restored, tags_.bytes(),
                              swapped_mates_ && mate == 1 ? of_second_read : encoded, letters[mate]);
    }
    encoded += of_second_read;
    if (primaries < mates) fail(fmt::format("stopped before it had written {}", name));
    return mates;
  }

  void expect_end() {
    if (line_) fail("wrote more records than it was given reads");
    if (const std::string fate = process_.wait(); !fate.empty()) report(fate);
  }

 private:
  void advance() {
    do {
      line_ = process_.read_line();
    } while (line_ && (line_->empty() || line_->front() == '@'));
  }

  [[noreturn]] void fail(const std::string& what) {
    const std::string fate = line_ ? "" : process_.wait();
    report(fate.empty() ? what : fate);
  }
  [[noreturn]] void report(const std::string& what) const {
    throw Error("{} {}:\n{}", program_, what, process_.last_messages());
  }

  ChildProcess& process_;
  const std::string program_;
  const AlignmentWriter& writer_;
  const bool swapped_mates_;
  std::optional<std::string_view> line_;
  TagBuffer tags_;
};

/// Writes shrew's records with the other mapper's in their gaps.
void merge(Spool& own, OtherRecords& theirs, AlignmentWriter& writer, uint64_t handed_on,
           Observer& observer) {
  std::string records;
  std::string gap_text;
  std::string encoded;
  uint64_t done = 0;
  while (own.next(records) && own.next(gap_text)) {
    size_t written = 0;
    for (std::string_view gaps = gap_text; !gaps.empty();) {
      const size_t gap = take_number<uint32_t>(gaps);
      writer.write(std::string_view(records).substr(written, gap - written));
      written = gap;
      encoded.clear();
      done += theirs.encode_next(gaps, encoded);
      writer.write(encoded);
    }
    writer.write(std::string_view(records).substr(written));
    observer.progress("mapping the rest",
                      static_cast<double>(done) / static_cast<double>(std::max<uint64_t>(1, handed_on)));
  }
  theirs.expect_end();
}

}  // namespace

MapReport filter_and_hand_over(const MapRequest& request, const OtherMapper& other,
                               const Resources& resources, Observer& observer) {
  const OtherMapper::Program program = other.find(
      resources.scratch_dir.empty() ? std::filesystem::temp_directory_path() : resources.scratch_dir);
  MapSession session(request, resources, 2 * Spool::kMemoryBytes, Journal::Kept::kOnceSealed, observer);
  if (const std::optional<MapReport> report = session.conclude_if_complete()) return *report;
  const EngineOptions& scratch = session.engine_options();
  other.require_same_reference(session.index(), scratch.scratch_dir);
  other.warn_of_faults(program, observer);
  other.warn_of_other_alts(session.index().reference(), observer);

  // The header gives the other mapper's command line, which is only known with the insert size.
  std::string& program_line = session.header().other_program;
  program_line = fmt::format("@PG\tID:{0}\tPN:{0}\tVN:{1}", other.program(), program.version);
  session.header().written_later = true;
  AlignmentWriter& writer = session.open_writer();

  // The other mapper's choices depend on where in its input a read comes, so only its whole run is repeated.
  const auto open_spool = [&](const char* name) {
    return request.resume ? Spool(*session.journal(), name)
                          : Spool(scratch.scratch_dir, scratch.scratch_caching, Spool::Packing::kCompressed);
  };
  Spool own = open_spool("settled");
  Spool rest = open_spool("rest");
  RunOutput output;
  output.leftovers = Leftovers::kUnsettled;
  output.on_leftover = [&](std::span<const ReadRecord> reads, OutputText& text) {
    if (other.kind == OtherMapper::Kind::kBowtie2 && (reads.size() == 2) != session.paired())
      throw Error("bowtie2 cannot take single reads among pairs, as at {}; use --then bwa-mem or --rest",
                  reads[0].name);
    set_aside(reads, text);
  };
  output.encode = [&](const OutputRecord& record, std::string& text) { writer.encode(record, text); };
  output.write = [&](const OutputText& text) {
    own.add(text.records);
    own.add(text.gaps);
    rest.add(text.reads);
  };
  const MapReport report = session.run(output, [&] {
    own.checkpoint();
    rest.checkpoint();
  });
  const bool is_bowtie2 = other.kind == OtherMapper::Kind::kBowtie2;
  const Orientation orientation = report.insert_model.value_or(InsertModel{}).orientation;
  const bool swaps_mates = is_bowtie2 && orientation == Orientation::kRR;
  std::vector<std::string> command =
      other.command(resources.threads, report.insert_model, report.uniform_inserts,
                    is_bowtie2 ? overhang_of(rest, orientation) : Overhang{});
  program_line += fmt::format("\tCL:{}", fmt::join(command, " "));
  writer.write_header(session.header());

  command[0] = program.path;
  ChildProcess process(command, scratch.scratch_dir);
  // On a thread of its own, so that neither program can wait for the other with a full pipe.
  std::future<void> feeding = std::async(std::launch::async, [&] {
    const std::unique_ptr<ChildProcess, void (*)(ChildProcess*)> closer(
        &process, [](ChildProcess* child) { child->close_input(); });
    for (std::string reads; rest.next(reads);) {
      if (is_bowtie2) reads = fastq_for_bowtie2(reads, swaps_mates);
      if (!process.write(reads)) return;
    }
  });
  try {
    OtherRecords theirs(process, other, writer, swaps_mates);
    merge(own, theirs, writer, report.counts.handed_on, observer);
  } catch (...) {
    process.stop();
    feeding.get();  // If the reads could not be fed, that is the real cause.
    throw;
  }
  feeding.get();
  session.complete_output();
  session.conclude(report);
  return report;
}

}  // namespace shrew
