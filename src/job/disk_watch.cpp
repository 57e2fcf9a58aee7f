#include "job/disk_watch.hpp"

#include <fmt/format.h>

#include <utility>

#include "os/directory.hpp"
#include "os/pending_file.hpp"

namespace shrew {

DiskWatch::DiskWatch(const MapRequest& request, uint64_t expected_bytes,
                     const std::filesystem::path& scratch_dir, Observer& observer)
    : expected_bytes_(expected_bytes / request.shard.count), observer_(observer) {
  if (!request.output.empty() && !PendingFile::is_written_in_place(request.output))
    output_dir_ = parent_of(request.output);
  runs_dir_ = request.resume ? output_dir_ : scratch_dir.empty() ? "." : scratch_dir;
}

void DiskWatch::check(uint64_t run_bytes) {
  if (has_warned_ || std::exchange(checked_bytes_, run_bytes) == run_bytes) return;
  // Where more has come than was expected, as through a pipe, a warning should still leave time to act.
  const uint64_t total = std::max(expected_bytes_, run_bytes + run_bytes / 4);
  const bool is_shared =
      !output_dir_.empty() && disk_space(output_dir_).device == disk_space(runs_dir_).device;
  check(runs_dir_, total - run_bytes + (is_shared ? total : 0));
  if (!output_dir_.empty()) check(output_dir_, total);
}

void DiskWatch::check(const std::filesystem::path& directory, uint64_t needed_bytes) {
  const uint64_t free_bytes = disk_space(directory).free_bytes;
  if (needed_bytes <= free_bytes || std::exchange(has_warned_, true)) return;
  observer_.warning(
      fmt::format("sorting may need about {} more in {}, which has {} free: make room while shrew runs",
                  format_size(needed_bytes), directory.string(), format_size(free_bytes)));
}

}  // namespace shrew
