#include <htslib/cram.h>
#include <htslib/hfile.h>

#include <bit>
#include <utility>

#include "input/binary_parser.hpp"
#include "sam/htslib_handles.hpp"
#include "stream/malformed.hpp"

namespace shrew {
namespace {

/// Removes one of CRAM's integers from `bytes`. The leading ones of its first byte count the bytes to follow.
/// Values of 2^28 and more come back inexact, but no smaller than that.
uint64_t take_integer(std::string_view& bytes, int most_following = 4) {
  const uint8_t first = bytes.empty() ? 0 : bytes[0];
  const size_t following = std::min(std::countl_one(first), most_following);
  if (bytes.size() <= following) throw Malformed("the CRAM header is truncated");
  uint64_t value = first & (0x7f >> following);
  for (const uint8_t byte : bytes.substr(1, following)) value = value << 8 | byte;
  bytes.remove_prefix(1 + following);
  return value;
}

void skip(std::string_view& bytes, size_t count) { bytes.remove_prefix(std::min(count, bytes.size())); }

/// The unpacked size of the header's block, from the first bytes of a file.
uint64_t header_bytes(std::string_view start) {
  constexpr size_t kFileDefinitionBytes = 26;
  const int version = start.size() > kFileDefinitionBytes ? start[4] : 0;
  if (version != 2 && version != 3) throw Malformed("it is truncated, or not CRAM 2 or 3");
  skip(start, kFileDefinitionBytes + sizeof(uint32_t));
  for (int field = 0; field < 4; ++field) take_integer(start);     // Contig, start, span and records.
  for (int field = 0; field < 2; ++field) take_integer(start, 8);  // Record counter and bases.
  take_integer(start);                                             // Blocks.
  for (uint64_t landmarks = take_integer(start); landmarks > 0; --landmarks) take_integer(start);
  skip(start, (version == 3 ? sizeof(uint32_t) : 0) + 2);  // The checksum, and the block's method and type.
  take_integer(start);                                     // The block's ID.
  const uint64_t packed = take_integer(start);
  return std::max(packed, take_integer(start));
}

struct Container {
  uint64_t records;
  uint64_t decoding_bytes;  ///< Of one slice. Measured with htslib 1.16 on short reads, with a margin.
};

Container container_at(std::string_view bytes, bool has_newer_codecs) {
  skip(bytes, sizeof(uint32_t));
  for (int field = 0; field < 3; ++field) take_integer(bytes);  // Contig, start and span.
  const uint64_t records = take_integer(bytes);
  take_integer(bytes, 8);  // Record counter.
  const uint64_t bases = std::min(take_integer(bytes, 8), kGiB * kGiB);
  take_integer(bytes);  // Blocks.
  const uint64_t slices = std::max<uint64_t>(1, take_integer(bytes));
  // The profiles that have larger slices also use those codecs, with their large models.
  const uint64_t model_bytes = has_newer_codecs && records / slices > 10'000 ? 80 * kMiB : 0;
  return {records, (400 * records + bases / 2 * 9) / slices + model_bytes};
}

class CramParser final : public BinaryParser {
 public:
  CramParser(ByteReader& bytes, const ReadSourceOptions& options, Observer& observer)
      : BinaryParser(bytes, options, observer),
        record_(bam_init1()),
        most_bytes_(options.most_decoding_bytes) {
    if (!record_) throw std::bad_alloc();
    try {
      open();
    } catch (const Malformed& fault) {
      bytes.refuse(0, {}, fault.what());
    }
  }

  [[nodiscard]] uint64_t memory_bytes() const override {
    constexpr uint64_t kBytesPerHeaderByte = 32;
    return decoding_bytes_ + kBytesPerHeaderByte * header_bytes_;
  }

 private:
  void open() {
    header_bytes_ = header_bytes(bytes_.start());
    has_newer_codecs_ = bytes_.start()[4] == 3 && bytes_.start()[5] > 0;
    if (header_bytes_ > kMaxCramHeaderBytes)
      throw Malformed(
          "its header exceeds the limit of {} for CRAM. Pipe it in: write <(samtools view -u FILE) in place "
          "of the file",
          format_size(kMaxCramHeaderBytes));
    hts_set_log_level(HTS_LOG_OFF);
    // htslib would read meaning into a real name: a URL, or "##idx##".
    cram_.reset(hts_hopen(bytes_.stream(), "input", "r"));
    if (cram_) bytes_.disown_stream();
    if (!cram_ || hts_get_format(cram_.get())->format != cram)
      throw Malformed("the CRAM header is truncated or corrupt");

    sam_hdr_t* const header = cram_fd_get_header(cram_->fp.cram);
    if (const char* const text = sam_hdr_str(header)) scan_header(text);
    scan_header("\n");
    // Without these two fields htslib has nothing to look a reference up by, on disk or on the network.
    has_contigs_ = sam_hdr_nref(header) > 0;
    for (int contig = 0; contig < sam_hdr_nref(header); ++contig) {
      for (const char* key : {"M5", "UR"}) {
        int removed = 1;
        while (removed == 1)
          removed = sam_hdr_remove_tag_id(header, "SQ", "SN", sam_hdr_tid2name(header, contig), key);
        if (removed < 0) throw Malformed("the CRAM header is corrupt");
      }
    }
    hts_set_opt(cram_.get(), CRAM_OPT_DECODE_MD, 0);
  }

  /// htslib decodes a whole slice before it gives a record, so each container is judged by its header first.
  /// The first sets the memory that the plan allows for.
  void check_next_container() {
    std::array<char, 64> start{};  // What the file lacks reads as zeros, and htslib will report that.
    if (hpeek(bytes_.stream(), start.data(), start.size()) < 0) return;
    const Container container = container_at({start.data(), start.size()}, has_newer_codecs_);
    records_left_ = container.records;
    if (std::exchange(at_start_, false))
      decoding_bytes_ = std::max(decoding_bytes_, std::min(container.decoding_bytes / 4 * 5, most_bytes_));
    if (container.decoding_bytes <= decoding_bytes_) return;
    start_record();
    throw Malformed(
        "its container takes about {} to decode, where the budget leaves {}. Pipe it in: write "
        "<(samtools view -u FILE) in place of the file",
        format_size(container.decoding_bytes), format_size(decoding_bytes_));
  }

  bool next_stored(StoredRecord& stored) override {
    bam1_t* const bam = record_.get();
    do {
      if (records_left_ == 0) check_next_container();
      records_left_ -= records_left_ > 0 ? 1 : 0;
      const int status = sam_read1(cram_.get(), cram_fd_get_header(cram_->fp.cram), bam);
      constexpr int kEndWithMark = 1;
      if (status == -1 && cram_eof(cram_->fp.cram) == kEndWithMark) return false;
      start_record();
      if (status == -1) throw Malformed("the file is truncated: CRAM's end-of-file container is missing");
      if (status < 0)
        throw Malformed("the CRAM data is truncated or corrupt{}",
                        has_contigs_ ? ", or needs its reference. Pipe it in: write <(samtools collate -Ou "
                                       "--reference REF FILE) in place of the file"
                                     : "");
    } while (!is_primary(bam->core.flag));

    const auto view = [](const uint8_t* data, size_t size) {
      return std::string_view(reinterpret_cast<const char*>(data), size);
    };
    stored = {.name = bam_get_qname(bam),
              .flag = bam->core.flag,
              .packed_bases = view(bam_get_seq(bam), divide_up(bam->core.l_qseq, 2)),
              .qualities = view(bam_get_qual(bam), bam->core.l_qseq),
              .tags = view(bam_get_aux(bam), bam_get_l_aux(bam))};
    check_size(stored.qualities.size(), stored.tags.size());
    return true;
  }

  HtslibHandle<htsFile> cram_;
  HtslibHandle<bam1_t> record_;
  const uint64_t most_bytes_;
  uint64_t decoding_bytes_ = 26 * kMiB;  ///< At least what the usual slice of 10,000 reads or 5 Mb takes.
  uint64_t records_left_ = 0;            ///< In this container.
  bool at_start_ = true;
  bool has_newer_codecs_ = false;
  uint64_t header_bytes_ = 0;
  bool has_contigs_ = false;
};

}  // namespace

std::unique_ptr<ReadParser> make_cram_parser(ByteReader& bytes, const ReadSourceOptions& options,
                                             Observer& observer) {
  return std::make_unique<CramParser>(bytes, options, observer);
}

}  // namespace shrew
