#include "output/sam_sink.hpp"

#include "sam/bam_record.hpp"
#include "sam/sam_line.hpp"

namespace shrew {
namespace {

class SamSink final : public AlignmentSink {
 public:
  SamSink(PendingFile& file, const ContigNames* contigs) : file_(file), contigs_(contigs) {}

  void write_header(const SamHeader& header) override {
    header.emit_text([this](std::string_view text) { file_.write(text); });
  }
  void write(std::string_view encoded) override {
    if (contigs_ == nullptr) return file_.write(encoded);
    while (!encoded.empty()) {
      line_.clear();
      append_sam_line(BamRecord::take(encoded).to_htslib(storage_), *contigs_, line_);
      file_.write(line_);
    }
  }
  void finish() override {}

 private:
  PendingFile& file_;
  const ContigNames* const contigs_;
  std::string storage_;
  std::string line_;
};

}  // namespace

std::unique_ptr<AlignmentSink> make_sam_sink(PendingFile& file, const ContigNames* contigs) {
  return std::make_unique<SamSink>(file, contigs);
}

}  // namespace shrew
