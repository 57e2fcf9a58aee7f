#pragma once

#include "runs/fmd_format.hpp"
#include "sweep/paged_writer.hpp"

namespace shrew {

/// Writes a BWT as .fmd. The bytes depend on the BWT alone, and not on how its runs arrive.
class FmdWriter {
 public:
  static constexpr uint64_t kMemoryBytes = 1 * kMiB;

  FmdWriter(const std::filesystem::path& path, Caching caching);

  void add(SymbolRun run) {
    if (run.symbol != open_.symbol) {
      encode_open_run();
      open_.symbol = run.symbol;
    }
    open_.length += run.length;
  }
  /// Ends the file, and puts it on the disk.
  void finish();

 private:
  void encode_open_run();
  void start_block();
  void write_frames(const File& blocks);

  const std::filesystem::path path_;
  const Caching caching_;
  PagedWriter out_;
  FmdHeader header_;
  SymbolRun open_;
  std::array<uint64_t, 8> block_{};
  SymbolCounts block_counts_{};
  unsigned bit_ = BlockCounts::bits_of_type(0);
  unsigned end_bit_ = end_bit_of_block(sizeof(FmdHeader));
};

}  // namespace shrew
