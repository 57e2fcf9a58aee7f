#pragma once

#include <deque>

#include "os/pending_file.hpp"
#include "sam/bam_record.hpp"
#include "sam/htslib_handles.hpp"
#include "sam/sam_header.hpp"
#include "stream/bgzf_writer.hpp"

namespace shrew {

/// Makes the BAI or CSI of a sorted BAM while that is being written.
class BamIndexer {
 public:
  /// What indexing `contigs` of so many `bases` in all takes.
  [[nodiscard]] static uint64_t memory_bytes(uint64_t contigs, uint64_t bases);
  /// Whether a contig is too long for BAI.
  [[nodiscard]] static bool needs_csi(const SamHeader& header);

  /// The first record starts the block of this number, at this offset of the file.
  BamIndexer(const SamHeader& header, uint64_t block, uint64_t offset);

  void add(const BamRecord& record, BgzfWriter::Place end);
  /// Hears the size of each further block, in order.
  void add_block(uint64_t bytes);
  /// After the block that marks the end of the file.
  void save(const PendingFile& file);

 private:
  struct Waiting {
    BgzfWriter::Place end_place;
    int64_t end;
    int32_t contig;
    int32_t position;
    bool is_mapped;
  };

  HtslibHandle<hts_idx_t> index_;
  std::deque<Waiting> waiting_;  ///< Until the offset of the block in which they end is known.
  uint64_t block_;
  uint64_t offset_;
  uint64_t last_offset_;
  int32_t contig_ = -1;
  int64_t furthest_end_ = 0;
};

}  // namespace shrew
