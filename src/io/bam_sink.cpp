#include "io/bam_sink.hpp"

#include <htslib/bgzf.h>
#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <array>
#include <limits>
#include <vector>

#include "core/error.hpp"
#include "io/bam_layout.hpp"
#include "io/htslib_handles.hpp"
#include "io/tags.hpp"

namespace shrew {
namespace {

/// Unsorted output is read once, by a sort, so speed counts for more than size.
constexpr int kCompressionLevel = 1;
constexpr size_t kBlocksPerThread = 8;

/// Compresses with htslib's bgzf_compress but not on its thread pool, which would compete with oneTBB for
/// the cores and hold an unstated number of blocks.
class BamSink final : public AlignmentSink {
 public:
  BamSink(PendingFile& file, unsigned threads)
      : file_(file), threads_(static_cast<int>(threads)), blocks_(threads * kBlocksPerThread) {
    waiting_.reserve(round_bytes());
  }

  void encode(const OutputRecord& record, std::string& encoded) const override {
    const bam1_t& bam = to_htslib(record);
    // In memory, htslib pads the name.
    const size_t name_bytes = bam.core.l_qname - bam.core.l_extranul;
    const size_t other_bytes = bam.l_data - bam.core.l_qname;
    const BamRecordStart start = {.bytes_after_this_field = static_cast<uint32_t>(
                                      sizeof start - sizeof(uint32_t) + name_bytes + other_bytes),
                                  .contig = bam.core.tid,
                                  .position = static_cast<int32_t>(bam.core.pos),
                                  .name_bytes = static_cast<uint8_t>(name_bytes),
                                  .mapq = bam.core.qual,
                                  .bin = bam.core.bin,
                                  .cigar_operations = static_cast<uint16_t>(bam.core.n_cigar),
                                  .flag = bam.core.flag,
                                  .bases = static_cast<uint32_t>(bam.core.l_qseq),
                                  .mate_contig = bam.core.mtid,
                                  .mate_position = static_cast<int32_t>(bam.core.mpos),
                                  .template_length = static_cast<int32_t>(bam.core.isize)};
    encoded.append(reinterpret_cast<const char*>(&start), sizeof start);
    encoded.append(bam_get_qname(&bam), name_bytes);
    encoded.append(bam_get_qname(&bam) + bam.core.l_qname, other_bytes);
  }

  void write_header(const SamHeader& header) override {
    const uint64_t text_bytes = header.text_bytes();
    if (text_bytes > std::numeric_limits<int32_t>::max())
      throw Error("the header of {} would exceed BAM's limit of 2G: write SAM instead", file_.name());
    write(kBamMagic);
    write_number(text_bytes);
    header.emit_text([this](std::string_view text) { write(text); });
    write_number(header.contig_count());
    for (size_t number = 0; number < header.contig_count(); ++number) {
      const HeaderContig contig = header.contig(number);
      write_number(contig.name.size() + 1);
      write(contig.name);
      write({"\0", 1});
      write_number(contig.length);
    }
    compress_waiting();  // Records start in a block of their own, so that tools can swap the header.
  }

  void write(std::string_view encoded) override {
    while (!encoded.empty()) {
      const std::string_view part = encoded.substr(0, round_bytes() - waiting_.size());
      encoded.remove_prefix(part.size());
      waiting_ += part;
      if (waiting_.size() == round_bytes()) compress_waiting();
    }
  }

  void finish() override {
    compress_waiting();
    compress({}, blocks_[0]);  // An empty block marks the end of the file.
    file_.write(blocks_[0].view());
  }

 private:
  struct Block {
    [[nodiscard]] std::string_view view() const { return {bytes.data(), size}; }

    std::array<char, BGZF_MAX_BLOCK_SIZE> bytes;
    size_t size;
  };

  [[nodiscard]] size_t round_bytes() const { return blocks_.size() * BGZF_BLOCK_SIZE; }

  void write_number(uint32_t number) { write({reinterpret_cast<const char*>(&number), sizeof number}); }

  void compress(std::string_view bytes, Block& block) const {
    block.size = block.bytes.size();
    if (bgzf_compress(block.bytes.data(), &block.size, bytes.data(), bytes.size(), kCompressionLevel) != 0)
      throw Error("cannot compress {}", file_.name());
  }

  void compress_waiting() {
    const size_t count = divide_up(waiting_.size(), BGZF_BLOCK_SIZE);
    const auto compress_block = [this](size_t block) {
      compress(std::string_view(waiting_).substr(block * BGZF_BLOCK_SIZE, BGZF_BLOCK_SIZE), blocks_[block]);
    };
    if (threads_.max_concurrency() == 1) {
      for (size_t block = 0; block < count; ++block) compress_block(block);
    } else {
      threads_.execute([&] { tbb::parallel_for(size_t{0}, count, compress_block); });
    }
    for (size_t block = 0; block < count; ++block) file_.write(blocks_[block].view());
    waiting_.clear();
  }

  PendingFile& file_;
  tbb::task_arena threads_;
  std::vector<Block> blocks_;
  std::string waiting_;
};

}  // namespace

std::unique_ptr<AlignmentSink> make_bam_sink(PendingFile& file, unsigned threads) {
  // oneTBB prints a warning when it is asked for more threads than it will give.
  const size_t allowed = tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism);
  return std::make_unique<BamSink>(file, std::min<size_t>(threads, allowed));
}

}  // namespace shrew
