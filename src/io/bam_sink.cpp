#include "io/bam_sink.hpp"

#include <htslib/bgzf.h>

#include <algorithm>
#include <array>
#include <condition_variable>
#include <limits>
#include <mutex>
#include <vector>

#include "core/error.hpp"
#include "io/bam_layout.hpp"
#include "io/htslib_handles.hpp"
#include "io/tags.hpp"

namespace shrew {
namespace {

/// Unsorted output is read once, by a sort, so speed counts for more than size.
constexpr int kCompressionLevel = 1;
constexpr size_t kBlocksPerThread = 24;

/// Compresses with htslib's bgzf_compress but not on its thread pool, which would compete with the
/// mapper's for the cores and hold an unstated number of blocks. Blocks go round a ring: the writer fills
/// them, any thread compresses them in place, and the writer sends them to the file in order.
class BamSink final : public AlignmentSink {
 public:
  BamSink(PendingFile& file, unsigned threads) : file_(file), ring_(threads * kBlocksPerThread) {}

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
    if (ring_[filled_ % ring_.size()].size > 0)
      close_block();  // Records start in a block of their own, so that tools can swap the header.
  }

  void write(std::string_view encoded) override {
    while (!encoded.empty()) {
      Block& block = ring_[filled_ % ring_.size()];
      const size_t count = encoded.copy(&block.bytes[block.size], BGZF_BLOCK_SIZE - block.size);
      encoded.remove_prefix(count);
      block.size += count;
      if (block.size == BGZF_BLOCK_SIZE) close_block();
    }
  }

  void compress_waiting() override {
    for (std::unique_lock lock(mutex_); claimed_ < filled_;) compress_next(lock);
  }

  void finish() override {
    if (ring_[filled_ % ring_.size()].size > 0) close_block();
    close_block();  // An empty block marks the end of the file.
    send_until(0);
  }

 private:
  struct Block {
    std::array<char, BGZF_MAX_BLOCK_SIZE> bytes;
    size_t size = 0;
    bool is_compressed = false;
    bool has_failed = false;
  };

  void write_number(uint32_t number) { write({reinterpret_cast<const char*>(&number), sizeof number}); }

  void close_block() {
    {
      const std::scoped_lock lock(mutex_);
      ++filled_;
    }
    send_until(ring_.size() - 1);
  }

  /// Sends what is ready, and works or waits until at most so many full blocks are left.
  void send_until(size_t most_left) {
    for (std::unique_lock lock(mutex_); sent_ < filled_;) {
      Block& block = ring_[sent_ % ring_.size()];
      if (block.is_compressed) {
        lock.unlock();
        if (block.has_failed) throw Error("cannot compress {}", file_.name());
        file_.write({block.bytes.data(), block.size});
        block.size = 0;
        block.is_compressed = false;
        lock.lock();
        ++sent_;
      } else if (filled_ - sent_ <= most_left) {
        return;
      } else if (claimed_ < filled_) {
        compress_next(lock);
      } else {
        compressed_.wait(lock);
      }
    }
  }

  void compress_next(std::unique_lock<std::mutex>& lock) {
    Block& block = ring_[claimed_++ % ring_.size()];
    lock.unlock();
    std::array<char, BGZF_MAX_BLOCK_SIZE> compressed;
    size_t size = compressed.size();
    block.has_failed =
        bgzf_compress(compressed.data(), &size, block.bytes.data(), block.size, kCompressionLevel) != 0;
    block.size = block.has_failed ? 0 : size;
    std::memcpy(block.bytes.data(), compressed.data(), block.size);
    lock.lock();
    block.is_compressed = true;
    compressed_.notify_one();
  }

  PendingFile& file_;
  std::vector<Block> ring_;
  std::mutex mutex_;
  std::condition_variable compressed_;
  uint64_t filled_ = 0;
  uint64_t claimed_ = 0;
  uint64_t sent_ = 0;
};

}  // namespace

std::unique_ptr<AlignmentSink> make_bam_sink(PendingFile& file, unsigned threads) {
  return std::make_unique<BamSink>(file, threads);
}

}  // namespace shrew
