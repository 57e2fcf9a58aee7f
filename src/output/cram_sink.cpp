#include "output/cram_sink.hpp"

#include <htslib/hfile.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cstdlib>

#include "core/error.hpp"
#include "sam/bam_record.hpp"
#include "sam/contig_names.hpp"
#include "sam/htslib_handles.hpp"

namespace shrew {
namespace {

constexpr int kSliceRecords = 1000;
constexpr int kSliceBytes = 1 * kMiB;
constexpr size_t kRecordBufferBytes = 8 * kMiB;

/// Decides where slices end so that htslib's memory is bounded. By itself it counts only records and bases,
/// and it keeps for each place in a slice a buffer as large as the largest record that ever stood there.
class SlicePlan {
 public:
  /// Places the next record. True if it has to start a new slice before htslib would start one.
  bool place(size_t record_bytes) {
    if (place_ == kSliceRecords) place_ = slice_bytes_ = 0;
    const size_t buffer = std::bit_ceil(record_bytes);
    const bool starts_early = slice_bytes_ > kSliceBytes ||
                              (place_ > 0 && buffer > kAlwaysAffordable && buffer > buffers_[place_] &&
                               buffer_bytes_ + buffer > kRecordBufferBytes);
    if (starts_early) place_ = slice_bytes_ = 0;
    buffer_bytes_ += buffer - std::min(buffer, buffers_[place_]);
    buffers_[place_] = std::max(buffer, buffers_[place_]);
    slice_bytes_ += record_bytes;
    ++place_;
    return starts_early;
  }

 private:
  static constexpr size_t kAlwaysAffordable = 1 * kKiB;

  std::array<size_t, kSliceRecords> buffers_{};
  size_t buffer_bytes_ = 0;
  size_t slice_bytes_ = 0;
  size_t place_ = 0;
};

class CramSink final : public AlignmentSink {
 public:
  CramSink(PendingFile& file, PendingFile* index)
      : name_(file.name()),
        index_path_(index != nullptr ? index->present_path() : ""),
        header_(sam_hdr_init()) {
    hts_set_log_level(HTS_LOG_OFF);
    hFILE* const stream = hdopen(file.duplicate_descriptor(), "w");
    check(stream != nullptr);
    // htslib would read meaning into a real name: a URL, or "##idx##".
    cram_.reset(hts_hopen(stream, "output", "wc"));
    if (!cram_) hclose_abruptly(stream);
    check(cram_ && header_);
    check(hts_set_opt(cram_.get(), CRAM_OPT_VERSION, "3.0") == 0);
    set(CRAM_OPT_NO_REF, 1);
    set(CRAM_OPT_STORE_MD, 1);
    set(CRAM_OPT_STORE_NM, 1);
    if (index == nullptr) set(CRAM_OPT_MULTI_SEQ_PER_SLICE, 1);
    set(CRAM_OPT_SEQS_PER_SLICE, kSliceRecords);
    set(CRAM_OPT_BASES_PER_SLICE, kSliceBytes);
  }

  /// Hands over the text unparsed: the CRAM encoder parses a copy of its own.
  void write_header(const SamHeader& header) override {
    header_->text = static_cast<char*>(std::calloc(header.text_bytes() + 1, 1));
    check(header_->text != nullptr);
    header.emit_text([this](std::string_view text) {
      header_->l_text += text.copy(header_->text + header_->l_text, text.size());
    });
    errno = 0;
    check(sam_hdr_write(cram_.get(), header_.get()) == 0);
    if (!index_path_.empty()) check(sam_idx_init(cram_.get(), header_.get(), 0, index_path_.c_str()) == 0);
  }

  void write(std::string_view encoded) override {
    while (!encoded.empty()) write_record(to_htslib(BamRecord::take(encoded)));
  }

  void finish() override {
    errno = 0;
    check(hts_close(cram_.release()) == 0);
  }

 private:
  void check(bool succeeded) const {
    if (!succeeded) throw_system_error("write", name_, errno != 0 ? errno : EIO);
  }

  void set(hts_fmt_option option, int value) const { check(hts_set_opt(cram_.get(), option, value) == 0); }

  /// It lasts until the next call.
  [[nodiscard]] bam1_t to_htslib(const BamRecord& record) {
    // In memory, the name is padded so that the CIGAR is aligned.
    const BamRecordStart& start = record.start();
    aligned_data_ = record.name();
    aligned_data_.resize(round_up(start.name_bytes, sizeof(uint32_t)));
    bam1_t bam{};
    bam.core = {.pos = start.position,
                .tid = start.contig,
                .bin = start.bin,
                .qual = start.mapq,
                .l_extranul = static_cast<uint8_t>(aligned_data_.size() - start.name_bytes),
                .flag = start.flag,
                .l_qname = static_cast<uint16_t>(aligned_data_.size()),
                .n_cigar = start.cigar_operations,
                .l_qseq = static_cast<int32_t>(start.bases),
                .mtid = start.mate_contig,
                .mpos = start.mate_position,
                .isize = start.template_length};
    aligned_data_ += record.after_name();
    bam.data = reinterpret_cast<uint8_t*>(aligned_data_.data());
    bam.m_data = bam.l_data = static_cast<int>(aligned_data_.size());
    return bam;
  }

  void write_record(const bam1_t& bam) {
    const bool starts_slice = slices_.place(bam.l_data);
    if (starts_slice) set(CRAM_OPT_BASES_PER_SLICE, 0);
    errno = 0;
    check(sam_write1(cram_.get(), header_.get(), &bam) >= 0);
    if (starts_slice) set(CRAM_OPT_BASES_PER_SLICE, kSliceBytes);
  }

  std::string name_;
  std::string index_path_;
  HtslibHandle<sam_hdr_t> header_;
  HtslibHandle<htsFile> cram_;
  std::string aligned_data_;
  SlicePlan slices_;
};

}  // namespace

uint64_t cram_sink_memory(const HeaderOptions& header) {
  // Measured with htslib 1.16, with a margin.
  constexpr uint64_t kEncoderBytes = 10 * kMiB;
  constexpr uint64_t kBytesPerContig = 700;
  constexpr uint64_t kCopiesOfEachName = 7;
  constexpr uint64_t kBytesPerAddedByte = 24;
  return kEncoderBytes + kRecordBufferBytes + kBytesPerContig * header.contig_count +
         kCopiesOfEachName * ContigNames::name_bytes(header) +
         kBytesPerAddedByte * SamHeader::most_added_bytes(header);
}

std::unique_ptr<AlignmentSink> make_cram_sink(PendingFile& file, PendingFile* index) {
  return std::make_unique<CramSink>(file, index);
}

}  // namespace shrew
