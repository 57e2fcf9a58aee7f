#include "output/cram_sink.hpp"

#include <htslib/hfile.h>

#include <cerrno>
#include <cstdlib>

#include "core/error.hpp"
#include "output/cram_slices.hpp"
#include "output/cram_tag_kinds.hpp"
#include "sam/bam_record.hpp"
#include "sam/contig_names.hpp"
#include "sam/htslib_handles.hpp"

namespace shrew {
namespace {

/// From 1.17 on, a container keeps the options that held when it was started. Before, they are read when it
/// is encoded, which is during the write that starts the next.
bool containers_keep_options() { return !std::string_view(hts_version()).starts_with("1.16"); }

class CramSink final : public AlignmentSink {
 public:
  CramSink(PendingFile& file, PendingFile* index, bool sorted)
      : name_(file.name()),
        index_path_(index != nullptr ? index->present_path() : ""),
        sorted_(sorted),
        header_(sam_hdr_init()),
        slices_(sorted) {
    hts_set_log_level(HTS_LOG_OFF);
    hFILE* const stream = hdopen(file.duplicate_descriptor(), "w");
    check(stream != nullptr);
    // htslib would read meaning into a real name: a URL, or "##idx##".
    cram_.reset(hts_hopen(stream, "output", "wc"));
    if (!cram_) hclose_abruptly(stream);
    check(cram_ && header_);
    check(hts_set_opt(cram_.get(), CRAM_OPT_VERSION, "3.0") == 0);
    choose(CramSlices::Reference::kNone);
    set(CRAM_OPT_STORE_MD, 1);
    set(CRAM_OPT_STORE_NM, 1);
    set(CRAM_OPT_SEQS_PER_SLICE, CramSlices::kMostRecords);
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
    while (!encoded.empty()) write_record(BamRecord::take(encoded));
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

  void choose(CramSlices::Reference reference) const {
    constexpr int kBuiltFromRecords = 2;
    const bool embeds = reference == CramSlices::Reference::kEmbedded;
    set(CRAM_OPT_NO_REF, embeds ? 0 : 1);
    set(CRAM_OPT_EMBED_REF, embeds ? kBuiltFromRecords : 0);
  }

  void write_record(const BamRecord& record) {
    tag_kinds_.add(record);
    const std::optional<CramSlices::Reference> new_slice = slices_.place(record);
    if (new_slice) {
      set(CRAM_OPT_BASES_PER_SLICE, 0);
      set(CRAM_OPT_MULTI_SEQ_PER_SLICE, !sorted_ && new_slice == CramSlices::Reference::kNone ? 1 : 0);
      if (containers_keep_options()) choose(*new_slice);
    }
    const bam1_t bam = record.to_htslib(aligned_data_);
    errno = 0;
    check(sam_write1(cram_.get(), header_.get(), &bam) >= 0);
    if (!new_slice) return;
    set(CRAM_OPT_BASES_PER_SLICE, CramSlices::kMostBytes);
    choose(*new_slice);
  }

  std::string name_;
  std::string index_path_;
  const bool sorted_;
  HtslibHandle<sam_hdr_t> header_;
  HtslibHandle<htsFile> cram_;
  std::string aligned_data_;
  CramSlices slices_;
  CramTagKinds tag_kinds_;
};

}  // namespace

uint64_t cram_sink_memory(const HeaderOptions& header) {
  // Measured with htslib 1.16, with a margin.
  constexpr uint64_t kEncoderBytes = 7 * kMiB;
  constexpr uint64_t kBytesPerContig = 700;
  constexpr uint64_t kCopiesOfEachName = 7;
  constexpr uint64_t kBytesPerAddedByte = 24;
  return kEncoderBytes + CramSlices::kRecordBufferBytes + CramTagKinds::kEncoderBytes +
         (header.sorted ? CramSlices::kSpanBytes : 0) + kBytesPerContig * header.contig_count +
         kCopiesOfEachName * ContigNames::name_bytes(header) +
         kBytesPerAddedByte * SamHeader::most_added_bytes(header);
}

std::unique_ptr<AlignmentSink> make_cram_sink(PendingFile& file, PendingFile* index, bool sorted) {
  return std::make_unique<CramSink>(file, index, sorted);
}

}  // namespace shrew
