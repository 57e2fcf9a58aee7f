#pragma once

#include "blocksort/pieces.hpp"
#include "blocksort/progress.hpp"
#include "construct/seed_writer.hpp"
#include "index/manifest.hpp"
#include "os/workers.hpp"
#include "sweep/paged_file.hpp"

namespace shrew {

/// For each position, in the units of Progress.
inline constexpr double kSeedCost = 20;

/// The least memory in which a SeedSort works.
[[nodiscard]] uint64_t least_seed_bytes(const IndexShape& shape);
/// About the disk space of its checkpoints.
[[nodiscard]] uint64_t seed_checkpoint_bytes(const IndexShape& shape);

/// Makes the seed table from the packed text, by an external merge sort of its syncmers. The text is cut into
/// a few parts. One thread sorts each part into as many runs as the memory demands, and the file of those
/// runs is a checkpoint. Then all runs are merged at once.
class SeedSort {
 public:
  /// The checkpoints lie in `folder`. Any that are there must be of this text.
  SeedSort(const IndexShape& shape, std::filesystem::path folder, Caching caching, uint64_t memory);

  /// Sorts the parts that have no sound checkpoint, and returns the number of the others.
  uint64_t sort_parts(const PagedFile& text, const PieceTable& pieces, const Workers& workers,
                      Progress& progress) const;
  /// Writes the table to `out`, and enters it in `manifest`.
  void merge(PagedWriter out, const ScratchSpace& scratch, Manifest& manifest, Progress& progress) const;
  /// The space that the checkpoints take, once all parts are sorted.
  [[nodiscard]] uint64_t disk_bytes() const;
  void remove_checkpoints() const;

 private:
  [[nodiscard]] std::filesystem::path path_of(uint64_t part) const;
  [[nodiscard]] bool is_sorted(uint64_t part) const;
  void sort_part(uint64_t part, uint64_t run_positions, const PagedFile& text, const PieceTable& pieces,
                 Progress& progress) const;

  IndexShape shape_;
  std::filesystem::path folder_;
  Caching caching_;
  uint64_t memory_;
  uint64_t parts_;
  uint64_t part_positions_;
  uint64_t most_runs_;  ///< Of one part, if all are to be merged.
};

}  // namespace shrew
