#include <htslib/cram.h>
#include <htslib/hfile.h>

#include <algorithm>
#include <cerrno>
#include <utility>

#include "input/binary_parser.hpp"
#include "input/cram_layout.hpp"
#include "sam/htslib_handles.hpp"
#include "stream/malformed.hpp"

namespace shrew {
namespace {

/// At least what the usual slice of 10,000 reads or 5 Mb takes.
constexpr uint64_t kUsualDecodingBytes = 26 * kMiB;
/// A large budget can spare this much, in case a later container is bulkier than the first.
constexpr uint64_t kAmpleDecodingBytes = 256 * kMiB;

class CramParser final : public BinaryParser {
 public:
  CramParser(ByteReader& bytes, const ReadSourceOptions& options, Observer& observer)
      : BinaryParser(bytes, options, observer),
        record_(bam_init1()),
        most_bytes_(options.most_decoding_bytes),
        decoding_bytes_(std::clamp(most_bytes_ / 4, kUsualDecodingBytes, kAmpleDecodingBytes)) {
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
    header_bytes_ = cram_header_bytes(bytes_.start());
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
    hts_set_opt(cram_.get(), HTS_OPT_BLOCK_SIZE, static_cast<int>(buffer_bytes_));
  }

  /// htslib decodes a whole slice before it gives a record, so each container is judged first. The first sets
  /// the memory that the plan allows for.
  void check_next_container() {
    constexpr size_t kHeaderBytes = 64;  // Enough but for the landmarks.
    std::string start = peek(kHeaderBytes);
    start.resize(kHeaderBytes);  // What the file lacks reads as zeros, and htslib will report that.
    const CramContainer container(start, bytes_.start());
    records_left_ = container.records();
    const bool is_first = std::exchange(at_start_, false);
    const uint64_t allowed = is_first ? std::max(decoding_bytes_, most_bytes_) : decoding_bytes_;
    // The stream's buffer grows to hold the container, and stays so.
    const uint64_t buffer_bytes = std::max(buffer_bytes_, container.most_file_bytes());
    uint64_t needed = std::max(container.least_decoding_bytes(), buffer_bytes) + buffer_bytes -
                      std::min(buffer_bytes, container.usual_file_bytes());
    if (needed <= allowed) {
      if (std::exchange(buffer_bytes_, buffer_bytes) < buffer_bytes)
        hts_set_opt(cram_.get(), HTS_OPT_BLOCK_SIZE, static_cast<int>(buffer_bytes));
      needed += container.further_decoding_bytes(peek(container.most_file_bytes()));
    }
    if (is_first) decoding_bytes_ = std::clamp(needed / 4 * 5, decoding_bytes_, allowed);
    if (needed <= decoding_bytes_) return;
    start_record();
    throw Malformed(
        "its container takes about {} or more to decode, where the budget leaves {}. Give a larger --memory, "
        "or pipe it in: write "
        "<(samtools view -u FILE) in place of the file",
        format_size(needed), format_size(decoding_bytes_));
  }

  /// Fewer bytes only at the end of the file.
  [[nodiscard]] std::string peek(size_t count) const {
    std::string bytes(count, '\0');
    const ssize_t peeked = hpeek(bytes_.stream(), bytes.data(), count);
    if (peeked < 0) throw_system_error("read", bytes_.name(), errno);
    bytes.resize(peeked);
    return bytes;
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
  uint64_t decoding_bytes_;
  uint64_t records_left_ = 0;  ///< In this container.
  bool at_start_ = true;
  uint64_t buffer_bytes_ = 64 * kKiB;
  uint64_t header_bytes_ = 0;
  bool has_contigs_ = false;
};

}  // namespace

std::unique_ptr<ReadParser> make_cram_parser(ByteReader& bytes, const ReadSourceOptions& options,
                                             Observer& observer) {
  return std::make_unique<CramParser>(bytes, options, observer);
}

}  // namespace shrew
