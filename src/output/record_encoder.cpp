#include "output/record_encoder.hpp"

#include <htslib/sam.h>

#include <algorithm>
#include <utility>

#include "core/bases.hpp"
#include "output/paf.hpp"
#include "sam/bam_record.hpp"
#include "sam/base_tags.hpp"
#include "sam/limits.hpp"
#include "sam/sam_line.hpp"
#include "stream/characters.hpp"
#include "stream/malformed.hpp"

namespace shrew {
namespace {

void require_contigs_to_fit(Format format, const HeaderOptions& header) {
  for (size_t number = 0; number < header.contig_count && !is_text(format); ++number)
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

RecordEncoder::RecordEncoder(Format format, bool wait, const HeaderOptions& options, const SamHeader& header)
    : format_(format), waits_(wait), header_(header) {
  require_contigs_to_fit(format, options);
  if (!header.read_group_id().empty()) read_group_.add("RG", header.read_group_id());
  if (needs_names(format, options)) contigs_ = ContigNames(options, lookup_for(options));
}

uint64_t RecordEncoder::memory_bytes(Format format, const HeaderOptions& header) {
  return needs_names(format, header) ? ContigNames::memory_bytes(header, lookup_for(header)) : 0;
}

void RecordEncoder::encode_stored(const OutputRecord& record, std::string& encoded) const {
  if (waits_ || !is_text(format_)) return append_bam_record(record, encoded);
  if (format_ == Format::kSam) return append_sam_line(record, contigs_, encoded);
  if ((record.flag & BAM_FUNMAP) == 0) append_paf_line(record, header_.contig(record.contig), encoded);
}

void RecordEncoder::encode(const OutputRecord& record, std::string& encoded) const {
  Scratch& scratch = this_threads_scratch();
  OutputRecord stored = record;
  if ((record.flag & BAM_FREVERSE) != 0) reverse_complement(stored, scratch);
  cut_hard_clips(stored);
  if (const std::string& id = header_.program_id(); id != "shrew")
    stored.tags = with_program(stored.tags, id, scratch);
  if (!record.input_tags.empty() || !read_group_.bytes().empty()) {
    scratch.tags.assign(stored.tags);
    scratch.tags.add_missing(read_group_.bytes());
    scratch.tags.add_missing(tags_for(stored, record.input_tags, record.letters, scratch));
    stored.tags = scratch.tags.bytes();
  }
  encode_stored(stored, encoded);
  if (record.letters.size() + stored.tags.size() > kLargeRecordBytes) (void)std::exchange(scratch, {});
}

void RecordEncoder::encode_sam_line(std::string_view line, std::string_view tags, std::string& encoded,
                                    std::string_view letters) const {
  Scratch& scratch = this_threads_scratch();
  OutputRecord stored;
  try {
    stored = scratch.parser.parse(line, contigs_);
    if (!is_text(format_) && !fits_bam(stored)) throw Malformed("its POS, PNEXT or TLEN is too large");
  } catch (const Malformed& fault) {
    throw Error("cannot use the other mapper's record {}: {}", excerpt(first_word(line)), fault.what());
  }
  scratch.tags.assign(read_group_.bytes());
  scratch.tags.add_missing(stored.tags);
  tags = with_program(tags, header_.other_program_id(), scratch);
  scratch.tags.add_missing(tags_for(stored, tags, letters, scratch));
  stored.tags = scratch.tags.bytes();
  encode_stored(stored, encoded);
}

}  // namespace shrew
