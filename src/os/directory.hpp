#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/sizes.hpp"

namespace shrew {

// Every failure throws an Error with the path and the system's words.

/// Whether anything has that name, if only a link that leads nowhere.
[[nodiscard]] bool is_present(const std::filesystem::path& path);
/// Creates `path` unless it is a directory already.
void make_directory(const std::filesystem::path& path);
/// The names in a directory, sorted, less those that systems make for their own ends. None if it does not
/// exist.
[[nodiscard]] std::vector<std::string> list_directory(const std::filesystem::path& path);
/// Removes a file or a link, if there is one.
void remove_file(const std::filesystem::path& path);
/// Removes a file or a whole directory, if there is one. On NFS and FUSE, a file that is still open keeps a
/// hidden name and with it the directory, which then moves aside under a name that ends in ".removed".
void remove_tree(const std::filesystem::path& path);
/// Removes a directory if it is empty, or will be once the system has noticed that its files are closed.
[[nodiscard]] bool remove_if_empty(const std::filesystem::path& path);
/// Makes the names in a directory survive a power cut.
void sync_directory(const std::filesystem::path& path);
/// The same for the directory that holds `path`, if this process may read that.
void sync_directory_of(const std::filesystem::path& path);
/// Renames in one step, and makes that survive a power cut.
void rename_durably(const std::filesystem::path& from, const std::filesystem::path& to);
/// Swaps two names in one step, likewise. Returns false, with nothing done, if the file system cannot.
[[nodiscard]] bool exchange_durably(const std::filesystem::path& from, const std::filesystem::path& to);

struct DiskSpace {
  uint64_t device;  ///< Equal for paths that share their free space.
  uint64_t free_bytes;
};

[[nodiscard]] DiskSpace disk_space(const std::filesystem::path& path);
/// The directory that holds `path`, which is never empty.
[[nodiscard]] std::filesystem::path parent_of(const std::filesystem::path& path);

}  // namespace shrew
