#include "output/bam_indexer.hpp"

#include <cerrno>

#include "core/error.hpp"

namespace shrew {
namespace {

constexpr int kWindowBits = 14;
constexpr int kBaiLevels = 5;
/// Enough for any position that BAM can hold.
constexpr int kCsiLevels = 6;

}  // namespace

uint64_t BamIndexer::memory_bytes(uint64_t contigs, uint64_t bases) {
  // Measured with htslib 1.16, with a margin.
  constexpr uint64_t kBytesPerWindow = 170;
  constexpr uint64_t kBytesPerContig = 450;
  return 1 * kMiB + kBytesPerContig * contigs + kBytesPerWindow * (bases >> kWindowBits);
}

bool BamIndexer::needs_csi(const SamHeader& header) {
  for (size_t number = 0; number < header.contig_count(); ++number)
    if (header.contig(number).length > uint64_t{1} << (kWindowBits + 3 * kBaiLevels)) return true;
  return false;
}

BamIndexer::BamIndexer(const SamHeader& header, uint64_t block, uint64_t offset)
    : block_(block), offset_(offset), last_offset_(offset) {
  hts_set_log_level(HTS_LOG_OFF);
  const bool csi = needs_csi(header);
  index_.reset(hts_idx_init(static_cast<int>(header.contig_count()), csi ? HTS_FMT_CSI : HTS_FMT_BAI,
                            offset << 16, kWindowBits, csi ? kCsiLevels : kBaiLevels));
  if (!index_) throw std::bad_alloc();
}

void BamIndexer::add(const BamRecord& record, BgzfWriter::Place end) {
  // A record counts as reaching as far as any before it. Otherwise reads of mixed lengths would go back and
  // forth between two bins at each window's edge, and the index would grow with the depth.
  const BamRecordStart& start = record.start();
  furthest_end_ =
      std::max(record.end(), std::exchange(contig_, start.contig) == start.contig ? furthest_end_ : 0);
  waiting_.push_back({end, furthest_end_, start.contig, start.position, (start.flag & BAM_FUNMAP) == 0});
}

void BamIndexer::add_block(uint64_t bytes) {
  for (; !waiting_.empty() && waiting_.front().end_place.block == block_; waiting_.pop_front()) {
    const Waiting& next = waiting_.front();
    if (hts_idx_push(index_.get(), next.contig, next.position, next.end,
                     offset_ << 16 | next.end_place.offset, next.is_mapped ? 1 : 0) != 0)
      throw Error("cannot index a record at position {} of contig {}", next.position + 1, next.contig + 1);
  }
  ++block_;
  last_offset_ = std::exchange(offset_, offset_ + bytes);
}

void BamIndexer::save(const PendingFile& file) {
  errno = 0;
  if (hts_idx_finish(index_.get(), last_offset_ << 16) != 0 ||
      hts_idx_save_as(index_.get(), nullptr, file.present_path().c_str(), hts_idx_fmt(index_.get())) != 0)
    throw_system_error("write", file.name(), errno != 0 ? errno : EIO);
}

}  // namespace shrew
