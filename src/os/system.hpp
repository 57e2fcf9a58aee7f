#pragma once

#include <filesystem>
#include <vector>

#include "os/file.hpp"

namespace shrew {

[[nodiscard]] uint64_t peak_resident_bytes();
[[nodiscard]] double cpu_seconds();
[[nodiscard]] double thread_cpu_seconds();
[[nodiscard]] bool standard_error_is_terminal();

/// When `path`, or the link that it is, last changed in any way, in nanoseconds. Copying and renaming count.
[[nodiscard]] int64_t change_time(const std::filesystem::path& path);
/// When the content of `path` was last written, on the same scale.
[[nodiscard]] int64_t modification_time(const std::filesystem::path& path);

/// Removes a whole file from the page cache, even one that has just been written.
void drop_from_cache(const std::filesystem::path& path);
/// Whether a mapping of `file` gets huge pages, as far as a few places in it tell. That depends on the
/// kernel, the file system, and how the file came into the page cache.
[[nodiscard]] bool maps_in_huge_pages(const File& file);
/// Sets the modification time to now, if this process may.
void touch(const std::filesystem::path& path);

/// Sets up a program: keeps the allocator from hoarding memory, and turns a bus error in a mapped file, a
/// closed pipe and a file size limit into errors, so that unfinished outputs can be removed.
void prepare_process();
/// Ends the process by SIGPIPE, which shells expect of a program whose reader has gone.
void end_by_broken_pipe();

/// The programs of this name on the PATH, in its order.
[[nodiscard]] std::vector<std::filesystem::path> programs_on_path(std::string_view name);

}  // namespace shrew
