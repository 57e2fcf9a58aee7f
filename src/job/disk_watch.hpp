#pragma once

#include "core/observer.hpp"
#include "job/map_request.hpp"

namespace shrew {

/// Warns once, as early as it can, if a sort looks set to fill a disk.
class DiskWatch {
 public:
  /// `expected_bytes` are of a BAM of the whole input, or 0 if that is unknown.
  DiskWatch(const MapRequest& request, uint64_t expected_bytes, const std::filesystem::path& scratch_dir,
            Observer& observer);

  /// The sorted piles take so much by now.
  void check(uint64_t run_bytes);

 private:
  void check(const std::filesystem::path& directory, uint64_t needed_bytes);

  std::filesystem::path output_dir_;  ///< Empty for a stream.
  std::filesystem::path runs_dir_;
  uint64_t expected_bytes_;
  Observer& observer_;
  std::optional<uint64_t> checked_bytes_;
  bool has_warned_ = false;
};

}  // namespace shrew
