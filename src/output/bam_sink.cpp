#include "output/bam_sink.hpp"

#include <limits>
#include <optional>

#include "core/error.hpp"
#include "output/bam_indexer.hpp"
#include "stream/byte_reader.hpp"

namespace shrew {
namespace {

class BamSink final : public AlignmentSink {
 public:
  BamSink(PendingFile& file, PendingFile* index, unsigned threads, BgzfWriter::Helpers helpers)
      : file_(file),
        index_(index),
        blocks_([this](std::string_view block) { send(block); }, threads, helpers) {}

  void write_header(const SamHeader& header) override {
    const uint64_t text_bytes = header.text_bytes();
    if (text_bytes > std::numeric_limits<int32_t>::max())
      throw Error("the header of {} would exceed BAM's limit of 2G: write SAM instead", file_.name());
    blocks_.write(kBamMagic);
    write_number(text_bytes);
    header.emit_text([this](std::string_view text) { blocks_.write(text); });
    write_number(header.contig_count());
    for (size_t number = 0; number < header.contig_count(); ++number) {
      const HeaderContig contig = header.contig(number);
      write_number(contig.name.size() + 1);
      blocks_.write(contig.name);
      blocks_.write({"\0", 1});
      write_number(contig.length);
    }
    blocks_.flush();  // Records start in a block of their own, so that tools can swap the header.
    if (index_ != nullptr) indexer_.emplace(header, blocks_.place().block, sent_bytes_);
  }

  void write(std::string_view encoded) override {
    if (!indexer_) return blocks_.write(encoded);
    while (!encoded.empty()) {
      const BamRecord record = BamRecord::take(encoded);
      blocks_.write(record.bytes());
      indexer_->add(record, blocks_.place());
    }
  }

  void compress_waiting() override { blocks_.compress_waiting(); }
  void flush() override { blocks_.flush(); }

  void finish() override {
    blocks_.finish();
    file_.flush();  // Tools warn of an index that is the older.
    if (indexer_) indexer_->save(*index_);
  }

 private:
  void write_number(uint32_t number) {
    blocks_.write({reinterpret_cast<const char*>(&number), sizeof number});
  }

  void send(std::string_view block) {
    file_.write(block);
    sent_bytes_ += block.size();
    if (indexer_) indexer_->add_block(block.size());
  }

  PendingFile& file_;
  PendingFile* const index_;
  std::optional<BamIndexer> indexer_;
  uint64_t sent_bytes_ = 0;
  BgzfWriter blocks_;
};

}  // namespace

std::unique_ptr<AlignmentSink> make_bam_sink(PendingFile& file, PendingFile* index, unsigned threads,
                                             BgzfWriter::Helpers helpers) {
  return std::make_unique<BamSink>(file, index, threads, helpers);
}

}  // namespace shrew
